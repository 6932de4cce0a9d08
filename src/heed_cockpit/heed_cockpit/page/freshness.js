// Old data must never pass for new.

const STALE_S = 1.5;

export const fresh = (reading, limit = STALE_S) => (reading?.age <= limit ? reading : undefined);

/** The drone's status, if the drone itself is being heard. */
export const heard = ({ drone }) => (fresh(drone)?.connected ? drone : undefined);

export function markStale(panel, reading, absent) {
  const silence = reading ? `Silent for ${Math.floor(reading.age)} s` : absent;
  if (fresh(reading)) delete panel.dataset.stale;
  else if (panel.dataset.stale !== silence) panel.dataset.stale = silence;
}
