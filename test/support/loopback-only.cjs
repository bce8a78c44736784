// Preloaded into third-party servers that would listen on every interface.
const { Server } = require('node:net');

const bind = Server.prototype._listen2;
Server.prototype._listen2 = function (address, port, type, ...rest) {
  const everywhere = port >= 0 && (!address || address === '0.0.0.0' || address === '::');
  return everywhere ? bind.call(this, '127.0.0.1', port, 4, ...rest) : bind.call(this, address, port, type, ...rest);
};
