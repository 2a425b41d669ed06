/** The countries' colors under the layer on show. Mirrors `som_widget/plot/world.py`. */

import { cssColor } from "../canvas.ts";
import { COLUMN, fieldNamed } from "../fields.ts";
import { fieldColors } from "../layers/cells.ts";
import { pictureOf } from "../look.ts";
import type { Store } from "../store.ts";
import { asPreviewed } from "../vision.ts";
import type { Countries, OwnValues } from "./state.ts";

export interface CountryColors {
  /** Null for a country with no value. */
  fills: (string | null)[];
  /** What the colors mean. */
  caption: string;
}

/** Under a column's layer, the countries' own values. A page without rows has none. */
export function ownValues(store: Store): OwnValues | undefined {
  const shown = store.get("layer").startsWith(COLUMN) && store.get("_column")?.name;
  const held = [store.get("_world_values") ?? [], store.get("_page")?.world?.values ?? []].flat();
  return held.find(({ layer }) => layer === shown);
}

export function countryColors(store: Store, countries: Countries): CountryColors {
  const [own, layer] = [ownValues(store), store.get("layer")];
  const picture = pictureOf(store, { paper: "", text: "" }, 0); // a hill's shadow is not the data's
  if (!picture || picture.planes || store.get("_frame")) {
    const fills = countries.names.map(() => store.get("_menus").style.world.uncolored);
    return { fills, caption: picture?.planes ? "Show one column to color the world" : "" };
  }
  if (!own) {
    const fills = Array.from(countries.units, (unit) => cssColor(picture.rgb, unit));
    const smoothed = "What is typical at each country's place on the map";
    return { fills, caption: layer.startsWith(COLUMN) ? smoothed : countries.caption };
  }
  const [field, key] = [fieldNamed(store, layer), store.get("_column")?.colors ?? new Uint8Array()];
  const rgb = field
    ? fieldColors({ ...field, values: own.values, fade: undefined })
    : asPreviewed(
        store,
        key.map((level) => 51 + 0.8 * level),
      );
  const fills = Array.from(own.values, (value, at) =>
    Number.isNaN(value) ? null : cssColor(rgb, field ? at : value),
  );
  return { fills, caption: own.caption };
}
