import * as z from 'zod';

export const panelActionSchema = z.enum(['show', 'hide', 'toggle']);
export type PanelAction = z.infer<typeof panelActionSchema>;

/** What to change about the floating window. With nothing, it only asks for its state. */
export const floatingChangeSchema = z.object({
  panel: panelActionSchema.optional(),
  button: z.object({ x: z.number(), y: z.number() }).optional(),
  /** Moves the button by this much, as a drag does. */
  drag: z.object({ x: z.number(), y: z.number() }).optional(),
  /** An ordinary window in place of the button and panel. */
  windowed: z.boolean().optional(),
});
export type FloatingChange = z.infer<typeof floatingChangeSchema>;

export const floatingStateSchema = z.object({ visible: z.boolean(), windowed: z.boolean(), opacity: z.number() });
export type FloatingState = z.infer<typeof floatingStateSchema>;
