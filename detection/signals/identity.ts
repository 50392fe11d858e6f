import { setting } from '../../ais/setting.js';
import { oddMmsis } from '../identity/odd-mmsis.js';
import { renamings } from '../identity/renamings.js';
import { sharedParticulars } from '../identity/shared-particulars.js';
import { defineKind } from '../kind.js';

/** Who a ship says she is, is typed in by her crew. Each case has a title and a gravity of its own, in ../identity/. */
export const identity = defineKind({
  kind: 'identity',
  title: 'Doubtful identity',
  firesWhen:
    'A vessel takes a new MMSI, flag or name; two send one IMO number at once; or her MMSI is a default or an impossible one.',
  gravity: 4.3,
  topic: 'identity',
  isUsualForCraft: true,
  group: 'identity',
  thresholds: {
    heldMinutes: setting(20, 1, 1440, 'A name or number must be sent for this long, or it may be one garbled message'),
  },
  async *detectInMonth(context, { heldMinutes }) {
    const heldSeconds = heldMinutes * 60;
    yield* renamings(context, heldSeconds);
    yield* sharedParticulars(context, heldSeconds);
    yield* oddMmsis(context);
  },
});
