export { followRef } from '../protocol/json-schema';
