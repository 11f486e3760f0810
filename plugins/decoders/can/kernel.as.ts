// Collects edges until the bus is idle, then reads the frames among them.
import {
  begin,
  commit,
  ERROR,
  flush,
  levelsAt,
  OK,
  option,
  put,
  putBytes,
  putFlag,
  sampleAt,
  WARNING,
} from '../../../lib/sdk/kernel/index.as';
import { edges, MAX_EDGES } from './bits.as';
import { Fault, Frame, Output } from './frame.as';
export { input } from '../../../lib/sdk/kernel/index.as';

/** Before its end a frame is recessive for at most 8 bits; before the next start, for at least 10. */
const IDLE_BITS: f64 = 9;
/** Six dominant bits are an error or overload flag. */
const FLAG_BITS: f64 = 5.5;
/** Tried in turn while the CRC fails. Which one is right depends on the sample rate and, for FD, on the bus. */
const SAMPLE_POINTS: StaticArray<f64> = [0.7, 0.2, 0.8, 0.5, 0.875, 0.75, 0.6, 0.35];
/** With more samples in a bit than this, a classic frame that fails at the first point is simply bad. */
const FEW_SAMPLES: f64 = 6;

const frame = new Frame();
const bits = frame.bits;
let fixedPoint: f64 = NaN;
let emitsParts = false;
let captureStart: f64 = 0;
/** True until the bus has been seen idle: what comes before may be the end of a frame. */
let mayBeMidFrame = true;

export function start(sampleRate: f64, sample: f64): void {
  frame.nominalWidth = sampleRate / option('nominal_bitrate');
  frame.fastWidth = sampleRate / option('fast_bitrate');
  fixedPoint = option('sample_point') / 100;
  emitsParts = option('parts') == 1;
  captureStart = sample;
}

export function push(count: i32, known: f64): void {
  for (let index = 0; index < count; index++) {
    const sample = sampleAt(index);
    const isFalling = levelsAt(index) == 0;
    if (isFalling && (isIdle(sample) || bits.edgeCount == MAX_EDGES)) readBurst(sample);
    if (isFalling || bits.edgeCount > 0) edges[bits.edgeCount++] = sample;
    else captureStart = sample;
  }
  if (isIdle(known)) readBurst(known);
  flush();
}

export function finish(end: f64): void {
  readBurst(end);
  flush();
}

function isIdle(now: f64): bool {
  const count = bits.edgeCount;
  return count > 0 && (count & 1) == 0 && now - edges[count - 1] >= IDLE_BITS * frame.nominalWidth;
}

function readBurst(known: f64): void {
  if (bits.edgeCount == 0) return;
  if (edges[0] - captureStart >= IDLE_BITS * frame.nominalWidth) mayBeMidFrame = false;
  const isCutOff = !isIdle(known);
  for (let edge = 0; edge < bits.edgeCount;) edge = readFrameAt(edge, isCutOff ? known : Infinity);
  bits.edgeCount = 0;
  mayBeMidFrame = isCutOff;
  if (isCutOff) captureStart = known;
}

/** Leaves in `frame` the first reading whose CRC holds, or else the first of all. */
function readBest(edge: i32, known: f64): void {
  const first = isNaN(fixedPoint) ? SAMPLE_POINTS[0] : fixedPoint;
  let bestPoint = first;
  let isBestIso = true;
  for (let attempt = 0; attempt < SAMPLE_POINTS.length; attempt++) {
    const point = attempt == 0 ? first : SAMPLE_POINTS[attempt];
    let isIso = true;
    frame.read(edge, point, isIso, false);
    if (!frame.isCrcOk && frame.isFd) frame.read(edge, point, (isIso = false), false);
    if (frame.isCrcOk) {
      bestPoint = point;
      isBestIso = isIso;
      if (frame.fault == Fault.None && !emitsParts) return;
      if (frame.fault == Fault.None) break;
    }
    if (!isNaN(fixedPoint) || (frame.nominalWidth > FEW_SAMPLES && !frame.isFd)) break;
  }
  frame.read(edge, bestPoint, isBestIso, false);
  if (emitsParts && isReportable(known)) frame.read(edge, bestPoint, isBestIso, true);
}

function isReportable(known: f64): bool {
  const readUpTo = frame.isWhole ? frame.ackAt : bits.sampledAt;
  return readUpTo < known && frame.fault != Fault.Noise && (frame.isCrcOk || !mayBeMidFrame);
}

/** Returns the edge to go on from. Nothing is known of the line from `known` on. */
function readFrameAt(edge: i32, known: f64): i32 {
  readBest(edge, known);
  if (frame.fault == Fault.Noise) {
    emitError(Fault.Noise, edges[edge], edges[min(edge + 1, bits.edgeCount - 1)]);
    return edge + 2;
  }
  if (!isReportable(known)) return bits.edgeCount;
  mayBeMidFrame = false;
  const isClean = frame.fault == Fault.None;
  if (frame.isWhole) {
    const end = Math.round(min(known, isClean ? bits.nextStart + frame.nominalWidth : frame.ackAt));
    emitFrame(Output.Frame, edges[edge], end);
    emitFrame(Output.Message, edges[edge], end);
  }
  const next = bits.passed + (bits.passed & 1);
  if (isClean && !isFlag(next)) return next;
  // What follows a fault, until the bus is idle, is the other nodes' reaction to it.
  const last = edges[bits.edgeCount - 1];
  if (isClean) {
    begin(Output.Overload, 0, edges[next], last, WARNING);
    commit();
  } else if (bits.sampledAt < known) {
    const start = frame.isWhole ? Math.round(frame.ackAt) : edges[edge];
    emitError(hasFlag(edge) ? Fault.ErrorFrame : frame.fault, start, max(last, Math.round(bits.nextStart)));
  }
  return bits.edgeCount;
}

function isFlag(falling: i32): bool {
  return falling + 1 < bits.edgeCount && edges[falling + 1] - edges[falling] > FLAG_BITS * frame.nominalWidth;
}

function hasFlag(from: i32): bool {
  for (let falling = from; falling < bits.edgeCount; falling += 2) if (isFlag(falling)) return true;
  return false;
}

function emitError(fault: Fault, start: f64, end: f64): void {
  begin(Output.Error, 0, start, end, fault == Fault.Noise ? WARNING : ERROR);
  put(fault);
  commit();
}

function emitFrame(output: Output, start: f64, end: f64): void {
  begin(output, 0, start, end, !frame.isCrcOk ? ERROR : frame.isAcknowledged ? OK : WARNING);
  put(frame.id);
  putFlag(frame.isExtended);
  putFlag(frame.isRemote);
  putFlag(frame.isFd);
  put(frame.dlc);
  putBytes(frame.data, frame.length);
  putFlag(frame.isCrcOk);
  putFlag(frame.isAcknowledged);
  commit();
}
