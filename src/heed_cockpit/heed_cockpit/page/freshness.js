// Old data must never pass for new.

const STALE_S = 1.5;

export const fresh = (reading, limit = STALE_S) => (reading?.age <= limit ? reading : undefined);

export function markStale(panel, reading, absent) {
  if (fresh(reading)) delete panel.dataset.stale;
  else panel.dataset.stale = reading ? `Silent for ${Math.floor(reading.age)} s` : absent;
}
