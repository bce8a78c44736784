import { StudioError } from '../../protocol/errors';
import { NOT_ON_PHONES, type Command } from '../command';

export const transparency: Command = {
  name: 'transparency',
  usage: '[0-100 | +N | -N]',
  summary: "Set the floating panel's opacity",
  clients: NOT_ON_PHONES,
  async run({ studio: { settings }, out }, text) {
    if (text) {
      const [, sign, digits] = /^([+-]?)\s*(\d+)\s*%?$/.exec(text) ?? [];
      if (!digits || (!sign && Number(digits) > 100))
        throw new StudioError('invalid_input', `"${text}" is not a number from 0 to 100, or a step such as +10.`);
      const wanted = sign ? settings.get('transparency') + Number(sign + digits) : Number(digits);
      await settings.set({ transparency: String(Math.min(100, Math.max(0, wanted))) });
    }
    out.text(`The floating panel's opacity is ${settings.get('transparency')}%.`);
  },
};
