import { createRoot } from 'react-dom/client';
import 'uplot/dist/uPlot.min.css';
import { App } from './App.tsx';
import './style.css';

createRoot(document.getElementById('app')!).render(<App />);
