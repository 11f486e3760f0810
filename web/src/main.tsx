import { createRoot } from 'react-dom/client';
import { App } from './App.tsx';
import './style/base.css';
import './style/forms.css';
import './style/pages.css';
import './style/measurements.css';
import './style/device.css';
import './style/dashboard.css';

createRoot(document.getElementById('app')!).render(<App />);
