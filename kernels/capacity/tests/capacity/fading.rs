use bmust_capacity::Fading::Rayleigh;
use bmust_capacity::{BroadcastPlan, Cell, Channels, Environment, Goal, allocate};

#[test]
fn the_ergodic_capacity_is_the_mean_over_the_fading() {
    for snr in [1e-6, 0.01, 0.499, 0.5, 4.0, 1e7] {
        // The trapezoid rule in the logarithm of the gain converges very fast.
        let gains = (-800..100).map(|step| (0.05 * f64::from(step)).exp());
        let nats: f64 = gains.map(|gain| 0.05 * gain * (-gain).exp() * (snr * gain).ln_1p()).sum();
        let bits = nats / 2f64.ln();
        assert!((Rayleigh.capacity(snr) / bits - 1.0).abs() < 1e-12, "{snr}");
        assert!((Rayleigh.snr_for(bits) / snr - 1.0).abs() < 1e-10, "{snr}");
    }
}

#[test]
fn the_general_solver_agrees_with_the_closed_form() {
    for (floor, alpha) in [(0.5, 0.7067), (0.7, 0.8593), (0.9, 0.9631)] {
        let plan = BroadcastPlan::new(2.0, floor, 10);
        let edge_db = 10.0 * plan.edge_snr.log10();
        assert!((plan.alpha - alpha).abs() < 5e-5 && (edge_db - 6.315).abs() < 5e-4);

        let snr_db = [edge_db, 17.0, 30.0].map(|db| vec![db; 10]);
        let channels = Channels::from_db(&snr_db).unwrap().with_fading(Rayleigh);
        let solution =
            allocate(&channels, Goal { common_reward: 1.0, common_floor: 2.0 * floor }).unwrap();
        let closed = plan.unicast_rates(1000.0).unwrap();
        assert!((solution.rates.unicast[2] / closed.two_layer - 1.0).abs() < 1e-6);
        assert!(solution.powers.iter().all(|power| (power.common - plan.alpha).abs() < 1e-6));
        assert!(closed.orthogonal_equal <= closed.orthogonal_optimal);
        assert!(closed.orthogonal_optimal < closed.two_layer);
    }
}

#[test]
fn the_path_loss_is_hatas() {
    let mut cell = Cell {
        inner_radius_km: 1.0,
        radius_km: 7.5,
        carrier_mhz: 700.0,
        mast_height_m: 35.0,
        receiver_height_m: 1.5,
        environment: Environment::Suburban,
        shadowing_db: 0.0,
        link_budget_db: 0.0,
    };
    let losses = [
        (Environment::Suburban, 143.76),
        (Environment::Urban, 153.07),
        (Environment::Open, 125.59),
    ];
    for (environment, loss_db) in losses {
        cell.environment = environment;
        assert!((cell.path_loss_db(7.5) - loss_db).abs() < 0.01, "{}", cell.path_loss_db(7.5));
    }
}
