// salmon_calc.allocation, for the browser. `rates` holds sar_transport, sar_inriver and alpha.
{
  const { Refusal, binomialWalk, check, criticalZ, firstWhere, normalCdf, smallest } = Salmon;

  /** Beyond this variance in an arm's adults, the exact sum is too slow to follow typing. */
  const MOST_VARIANCE = 1e7;

  function comparison({ sar_transport, sar_inriver, alpha }) {
    check.fraction(sar_transport, "sar_transport");
    check.fraction(sar_inriver, "sar_inriver");
    const z = criticalZ(check.fraction(alpha, "alpha"));
    const [oddsT, oddsC] = [sar_transport, sar_inriver].map((p) => (1 - p) / p);
    const delta = Math.log(sar_transport / sar_inriver);
    const best = Math.sqrt(oddsT) / (Math.sqrt(oddsT) + Math.sqrt(oddsC));
    const se = (transported, inriver) => Math.sqrt(oddsT / transported + oddsC / inriver);
    const power = (released, fraction = best) => {
      const shift = delta / se(released * fraction, released * (1 - fraction));
      return normalCdf(-z - shift) + normalCdf(shift - z);
    };
    return { z, delta, best, se, power };
  }

  function wholeFish(released, fraction) {
    const transported = Math.min(Math.max(Math.floor(released * fraction + 0.5), 1), released - 1);
    return [transported, released - transported];
  }

  /** The likely counts above 0, in order, each with its probability. */
  function likely(released, rate) {
    const found = [];
    let total = 0;
    binomialWalk(released, rate, (count, weight) => {
      total += weight;
      if (count > 0 && weight > 1e-18) found.push([count, weight]);
    });
    return found.sort((a, b) => a[0] - b[0]).map(([count, weight]) => [count, weight / total]);
  }

  /** As in the package: the in-river counts that reject form two tails, but for a few edges. */
  function exactPower({ sar_transport, sar_inriver }, z, transported, inriver) {
    const variance = (released, p) => released * p * (1 - p);
    const largest = Math.max(variance(transported, sar_transport), variance(inriver, sar_inriver));
    if (largest > MOST_VARIANCE) return null;
    const onEdge = ([y]) => y * (1 - y / inriver) <= (z * z) / 4;
    const controls = likely(inriver, sar_inriver);
    const [edges, middle] = [controls.filter(onEdge), controls.filter((item) => !onEdge(item))];
    const before = [0];
    for (const [, chance] of middle) before.push(before.at(-1) + chance);
    let power = 0;
    for (const [x, chance] of likely(transported, sar_transport)) {
      const rejects = (y, side) =>
        side * Math.log(x / transported / (y / inriver)) >
        z * Math.sqrt(1 / x - 1 / transported + (1 / y - 1 / inriver));
      const below = firstWhere(0, middle.length, (i) => !rejects(middle[i][0], 1));
      const above = firstWhere(0, middle.length, (i) => rejects(middle[i][0], -1));
      let given = before[below] + (before.at(-1) - before[above]);
      for (const [y, part] of edges) if (rejects(y, 1) || rejects(y, -1)) given += part;
      power += chance * given;
    }
    return Math.min(power, 1);
  }

  function optimal({ released, ...rates }) {
    const { z, delta, best, se, power } = comparison(rates);
    const transported = check.count(2)(released, "released") * best;
    const inriver = released - transported;
    const design = { transport_fraction: best, transported, inriver, delta, notes: [] };
    design.ratio = rates.sar_transport / rates.sar_inriver;
    design.se = se(transported, inriver);
    design.cv = design.se / Math.abs(delta);
    design.power = power(released);
    design.exact_power = exactPower(rates, z, ...wholeFish(released, best));
    if (design.exact_power !== null && Math.abs(design.exact_power - design.power) > 0.02) {
      design.notes.push(
        `The large-sample formula gives power ${design.power.toFixed(3)}, but the exact power ` +
          `is ${design.exact_power.toFixed(3)}. Only ` +
          `${(transported * rates.sar_transport).toFixed(1)} transported and ` +
          `${(inriver * rates.sar_inriver).toFixed(1)} in-river adults are expected. ` +
          "Trust the exact power.",
      );
    }
    if (delta === 0) {
      design.notes.push(
        "The SARs are equal: the CV is infinite, and the power is the test's size.",
      );
    }
    return design;
  }

  function releaseSize({ power: target, ...rates }) {
    const { delta, power } = comparison(rates);
    if (check.fraction(target, "power") <= rates.alpha) {
      throw new Refusal("The power wanted must exceed the significance level.", "power");
    }
    if (delta === 0) {
      throw new Refusal("That cannot be reached: the SARs are equal.", "power");
    }
    return smallest((released) => power(released) >= target, "power", 2);
  }

  function batched({ released, batches, release_cv, ...rates }) {
    const { best, se } = comparison(rates);
    check.count(2)(released, "released");
    check.notNegative(release_cv, "release_cv");
    const batch_size = Math.floor(released / check.count(2)(batches, "batches"));
    if (batch_size < 2) throw new Refusal("Each batch needs at least 2 smolts.", "batches");
    const binomial_se = se(...wholeFish(batch_size, best)) / Math.sqrt(batches);
    const between = (2 * release_cv ** 2) / batches;
    return { batch_size, binomial_se, se: Math.sqrt(binomial_se ** 2 + between) };
  }

  Salmon.allocation = { comparison, optimal, releaseSize, batched };
}
