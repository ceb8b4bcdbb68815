export { given, type Scenario } from './given';
