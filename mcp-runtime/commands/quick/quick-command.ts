import type { TurnContext } from '../../chat/turn-context';
import type { Mcp } from '../../install/installed';
import { resolveReferences } from '../../manifest/resolve';
import type { QuickCommand } from '../../manifest/schema';
import { toOptions } from '../../manifest/storage-field';
import type { Field } from '../../protocol/questions';
import { EVERYWHERE, type Command } from '../command';
import { directCall } from '../direct-call';
import { describeField, fillFields, fieldsUsage } from './fill-fields';
import { storageCommand } from './storage-action';

const FIELD_TYPES: Record<string, Field['type']> = {
  number: 'number',
  integer: 'integer',
  boolean: 'boolean',
  checkbox: 'boolean',
};

function formFields({ context_requirements: requirements }: QuickCommand): Field[] {
  return requirements.map(({ key, type, label, required, multiline, options, placeholder, default: preset }) => ({
    key,
    type: options?.length ? 'enum' : (FIELD_TYPES[type] ?? 'text'),
    label: label ?? key,
    required,
    multiline: multiline ?? type === 'textarea',
    options: toOptions(options),
    default: preset,
    placeholder,
  }));
}

function toolCommand(mcp: Mcp, quick: QuickCommand, tool: string): Pick<Command, 'usage' | 'details' | 'run'> {
  const fields = formFields(quick);
  const form = { asker: mcp.manifest.name, name: quick.trigger, fields, textKey: quick.arg_key };
  return {
    usage: fieldsUsage(form),
    details: [`Calls ${tool} of ${mcp.manifest.name}.`, ...fields.map(describeField)],
    async run(context: TurnContext, text) {
      const fixed = await resolveReferences(context.studio, { mcp, project: context.caller.project }, quick.args);
      const given = await fillFields(context, form, text);
      await directCall(context, { mcp, tool, args: { ...fixed, ...given }, typed: true });
    },
  };
}

/** An MCP's own slash commands. No model takes part in them. */
export function quickCommands(mcp: Mcp): Command[] {
  return mcp.manifest.quick_commands.map((quick) => ({
    name: quick.trigger,
    summary: quick.description ?? `A command of ${mcp.manifest.name}`,
    clients: quick.platforms ?? EVERYWHERE,
    mcp: mcp.id,
    ...(quick.storage_action ? storageCommand(mcp, quick.storage_action) : toolCommand(mcp, quick, quick.tool ?? '')),
  }));
}
