import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { Link, useAddress } from '../address.js';
import { api, Loaded, useAnswer } from '../answers.js';

const EACH_SHOWN = 5;
const PAUSE_MS = 150;

async function find(search: string) {
  const [ports, vessels] = await Promise.all([
    api.ports({ search, limit: EACH_SHOWN }),
    api.vessels({ search, limit: EACH_SHOWN }),
  ]);
  return [
    ...ports.items.map(({ id, name, country }) => ({
      view: 'ports',
      to: { port: id },
      name,
      about: `Port · ${country} · ${id}`,
    })),
    ...vessels.items.map(({ mmsi, name, vesselClass, flag }) => ({
      view: 'vessel',
      to: { vessel: mmsi },
      name: name ?? mmsi,
      about: ['Vessel', vesselClass, flag, mmsi].filter(Boolean).join(' · '),
    })),
  ];
}

export function SearchBox(): JSX.Element {
  const [typed, setTyped] = useState('');
  const [search, setSearch] = useState('');
  const address = JSON.stringify(useAddress());
  useEffect(() => setTyped(''), [address]);
  useEffect(() => {
    const timer = setTimeout(() => setSearch(typed.trim()), PAUSE_MS);
    return () => clearTimeout(timer);
  }, [typed]);
  const found = useAnswer(async () => (search ? find(search) : []), [search]);

  return (
    <search class="finder" aria-label="Vessels and ports">
      <input
        type="search"
        aria-label="Search vessels and ports"
        placeholder="Search vessels and ports"
        maxLength={200}
        value={typed}
        onInput={({ currentTarget }) => setTyped(currentTarget.value)}
      />
      {typed && search && (
        <div class="card">
          <Loaded answer={found} empty="No vessel or port matches.">
            {(items) => (
              <ul class="choices">
                {items.map(({ view, to, name, about }) => (
                  <li key={about}>
                    <Link view={view} to={to}>
                      <b>{name}</b>
                      <small>{about}</small>
                    </Link>
                  </li>
                ))}
              </ul>
            )}
          </Loaded>
        </div>
      )}
    </search>
  );
}
