// What the page knows of the run: its fixed facts, with the frames applied to them.

const MOST_LINES = 500;
const MOST_SPANS = 3000;
const MOST_BUCKETS = 1200;

const keyOf = (source, channel) => JSON.stringify([source, channel]);

function append(list, items, most) {
  list.push(...items);
  list.splice(0, list.length - most);
}

export class Store {
  constructor(facts) {
    this.facts = facts;
    this.rows = facts.rows.map((row, index) => ({ ...row, index, children: [] }));
    this.rowOfNode = new Map(this.rows.flatMap((row) => row.members.map((node) => [node, row])));
    for (const row of this.rows) this.rows[row.parent]?.children.push(row);
    this.resets = 0;
  }

  apply({ reset, rows, calls, log, spans, telemetry, series, ...whole }) {
    if (reset) {
      this.resets += 1;
      Object.assign(this, {
        now: {},
        calls: {},
        log: [],
        spans: [],
        telemetry: new Map(),
        series: new Map(),
      });
    }
    Object.assign(this.now, whole);
    Object.assign(this.calls, calls);
    for (const [index, state] of Object.entries(rows ?? {})) this.rows[index].state = state;
    append(this.log, log ?? [], MOST_LINES);
    append(this.spans, spans ?? [], MOST_SPANS);
    for (const [time, source, channel, value] of telemetry ?? []) {
      this.telemetry.set(keyOf(source, channel), { time, source, channel, value });
    }
    for (const [source, channel, buckets] of series ?? []) {
      const known = this.series.get(keyOf(source, channel)) ?? [];
      if (known.at(-1)?.[0] === buckets[0][0]) known.pop(); // it was still filling
      append(known, buckets, MOST_BUCKETS);
      this.series.set(keyOf(source, channel), known);
    }
  }

  // The newest value on a channel. The source "*" is any.
  latest(source, channel) {
    if (source !== "*") return this.telemetry.get(keyOf(source, channel));
    const all = [...this.telemetry.values()].filter((each) => each.channel === channel);
    return all.sort((a, b) => a.time - b.time).at(-1);
  }

  fields(source, channel) {
    return Object.keys(this.series.get(keyOf(source, channel))?.at(-1)[1] ?? {});
  }

  history(source, channel, field) {
    const points = [];
    for (const [time, ranges] of this.series.get(keyOf(source, channel)) ?? []) {
      if (!Object.hasOwn(ranges, field)) continue;
      const [first, second] = ranges[field];
      points.push([time, first]);
      if (second !== first) points.push([time, second]);
    }
    return points;
  }
}

export const isActive = (row) => ["running", "halting", "held"].includes(row.state.status);
