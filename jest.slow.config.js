import { configFor } from './jest.config.js';

export default configFor(true);
