import { createContext, useContext } from 'react';
import type { Role } from '../../../lib/model/api.ts';

export const RoleContext = createContext<Role>('viewer');

export const useMayEdit = (): boolean => useContext(RoleContext) === 'editor';
