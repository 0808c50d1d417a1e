/** Sets a site's blank nodes apart from those of other sites, whose files or topics may have the same names and offsets. */
import { digest } from '../../engine/runtime/identity.ts';
import type { SiteSettings } from '../pipeline/description.ts';

/** A name is unique only among the sites of one layer, so the link counts too, without its credentials and options. */
export function labelScopeOf({ name, target }: SiteSettings): string {
  return digest(name, target.location.replace(/\?.*/s, '').replace(/\/\/.*@/s, '//')).slice(0, 12);
}
