//! The job shop generator of É. Taillard, "Benchmarks for basic scheduling problems" (1993).

/// A shop's size, and the seeds that Taillard published for it.
pub(crate) struct Shop {
    pub(crate) name: &'static str,
    jobs: usize,
    machines: usize,
    time_seed: u64,
    machine_seed: u64,
}

pub(crate) const SHOPS: [Shop; 3] = [
    Shop {
        name: "ta01",
        jobs: 15,
        machines: 15,
        time_seed: 840_612_802,
        machine_seed: 398_197_754,
    },
    Shop {
        name: "ta41",
        jobs: 30,
        machines: 20,
        time_seed: 1_841_414_609,
        machine_seed: 1_357_882_888,
    },
    Shop {
        name: "ta71",
        jobs: 100,
        machines: 20,
        time_seed: 302_034_063,
        machine_seed: 1_203_569_070,
    },
];

/// Lehmer's generator with the "minimal standard" constants. Both ends are included.
fn uniform(state: &mut u64, low: usize, high: usize) -> usize {
    const MODULUS: u64 = (1 << 31) - 1;
    *state = *state * 16_807 % MODULUS;
    low + (*state * (high - low + 1) as u64 / MODULUS) as usize
}

impl Shop {
    /// In the layout of JSPLIB.
    pub(crate) fn text(&self) -> String {
        let (mut times, mut orders) = (self.time_seed, self.machine_seed);
        let mut text = format!("{} {}\n", self.jobs, self.machines);
        for _ in 0..self.jobs {
            let mut route = Vec::from_iter(0..self.machines);
            for step in 0..self.machines {
                route.swap(step, uniform(&mut orders, step, self.machines - 1));
            }
            let steps =
                route.iter().map(|machine| format!("{machine} {}", uniform(&mut times, 1, 99)));
            text += &(Vec::from_iter(steps).join(" ") + "\n");
        }
        text
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_first_shop_starts_as_published() {
        assert!(super::SHOPS[0].text().starts_with("15 15\n6 94 12 66 4 10 7 53 3 26 2 15 10 65 "));
    }
}
