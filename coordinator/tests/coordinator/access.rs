//! The HTTP API: who may call what, and what bad requests get.

use axum::Router;
use axum::body::{Body, to_bytes};
use axum::http::Request;
use bmust_common::wire::*;
use serde_json::Value;
use tower::ServiceExt;

use crate::rig::*;

on_both_databases!(every_route_admits_exactly_its_roles, no_body_causes_a_server_error);

/// Stated here and not read from the code, so that a route in the wrong group fails.
fn needed_role(method: &str, path: &str) -> Option<Role> {
    match (method, path) {
        (_, routes::HEALTH | routes::OPENAPI) => None,
        (_, path) if path.starts_with("/api/v1/work/") => Some(Role::Worker),
        ("GET", path) if path != routes::TOKENS => Some(Role::Viewer),
        _ => Some(Role::Admin),
    }
}

async fn call(
    app: &Router,
    method: &str,
    path: &str,
    token: Option<&str>,
    body: &str,
) -> (u16, String) {
    let mut request =
        Request::builder().method(method).uri(path).header("content-type", "application/json");
    if let Some(token) = token {
        request = request.header("authorization", format!("Bearer {token}"));
    }
    let response =
        app.clone().oneshot(request.body(Body::from(body.to_owned())).unwrap()).await.unwrap();
    let status = response.status().as_u16();
    (
        status,
        String::from_utf8(to_bytes(response.into_body(), usize::MAX).await.unwrap().into())
            .unwrap(),
    )
}

async fn document(app: &Router) -> Value {
    serde_json::from_str(&call(app, "GET", routes::OPENAPI, None, "").await.1).unwrap()
}

async fn token(control: &impl Control, role: Role) -> IssuedToken {
    control.create_token(NewToken { role, label: "test".into() }).await.unwrap()
}

async fn every_route_admits_exactly_its_roles(database: &Database) {
    let coordinator = database.open().await;
    let app = bmust_coordinator::router(coordinator.clone());
    let revoked = token(&coordinator, Role::Admin).await;
    assert_eq!(call(&app, "GET", routes::TOKENS, Some(&revoked.secret), "").await.0, 200);
    coordinator.revoke_token(revoked.token.id).await.unwrap();
    let mut callers = vec![(None, None), (None, Some(String::new())), (None, Some(revoked.secret))];
    for role in Role::ALL {
        let secret = token(&coordinator, role).await.secret;
        assert_eq!(database.count(&format!("tokens WHERE hash LIKE '%{secret}%'")).await, 0);
        callers.push((Some(role), Some(secret)));
    }

    let mut walked = 0;
    for (path, operations) in document(&app).await["paths"].as_object().unwrap() {
        for method in operations.as_object().unwrap().keys().map(|method| method.to_uppercase()) {
            for (role, secret) in &callers {
                let (status, _) = call(&app, &method, path, secret.as_deref(), "{}").await;
                let allowed: &[u16] = match (needed_role(&method, path), role) {
                    (Some(_), None) => &[401],
                    (Some(needed), Some(role)) if ![needed, Role::Admin].contains(role) => &[403],
                    _ => &[200, 400],
                };
                assert!(allowed.contains(&status), "{method} {path} as {role:?} gave {status}");
            }
            walked += 1;
        }
    }
    assert!(walked >= 25);
}

/// Puts an extreme in the place of one value of `json`.
fn damage(json: &mut Value, random: &mut fastrand::Rng) {
    const EXTREMES: &str = r#"[0, -1, 1e308, -1e308, 0.5, 4294967295, 9223372036854775807,
        18446744073709551615, "", "\u0000", "'; --", null, [], {}]"#;
    let mut children: Vec<&mut Value> = match json {
        Value::Array(items) => items.iter_mut().collect(),
        Value::Object(fields) => fields.values_mut().collect(),
        _ => Vec::new(),
    };
    if children.is_empty() || random.u8(..10) == 0 {
        *json = random.choice(serde_json::from_str::<Vec<Value>>(EXTREMES).unwrap()).unwrap();
    } else {
        damage(children.swap_remove(random.usize(..children.len())), random);
    }
}

async fn no_body_causes_a_server_error(database: &Database) {
    let coordinator = database.open().await;
    let app = bmust_coordinator::router(coordinator.clone());
    let secret = token(&coordinator, Role::Admin).await.secret;
    coordinator.submit(&campaign("a", "[0, 3]", 1000)).await.unwrap();
    let hand = Hand::join(&coordinator, "only").await;
    let (worker, lease) = (hand.id, hand.lease(1).await.remove(0));
    let result =
        ChunkResult { chunk: lease.chunk.clone(), cpu_seconds: 1.0, outcome: honestly(&lease) };
    coordinator.stop_waiting();
    let bodies = [
        (routes::REGISTER, serde_json::json!(hello("other"))),
        (
            routes::LEASE,
            serde_json::json!(LeaseRequest {
                worker,
                chunks: 1,
                cpu_seconds: 0.0,
                wait_seconds: 0.0
            }),
        ),
        (routes::HEARTBEAT, serde_json::json!(Heartbeat { worker, held: vec![lease.chunk] })),
        (routes::REPORT, serde_json::json!(Report { worker, results: vec![result] })),
        (routes::CAMPAIGNS, serde_json::json!(Submission { source: campaign("b", "[0]", 200) })),
        (routes::TOKENS, serde_json::json!(NewToken { role: Role::Viewer, label: "x".into() })),
    ];
    let mut random = fastrand::Rng::with_seed(2);
    for _ in 0..500 {
        let (path, mut body) = random.choice(&bodies).unwrap().clone();
        damage(&mut body, &mut random);
        let (status, reply) = call(&app, "POST", path, Some(&secret), &body.to_string()).await;
        assert!(status < 500, "{path} {body} gave {status}: {reply}");
    }
    for query in [
        "name=%00&study=%00&since=0&limit=1&number=0",
        "name=a&study=bler&since=18446744073709551615&limit=4294967295&number=18446744073709551615",
    ] {
        for path in [
            routes::CAMPAIGN,
            routes::ROWS,
            routes::FAILURES,
            routes::NOTICES,
            routes::REVISIONS,
            routes::REVISION,
        ] {
            let (status, reply) =
                call(&app, "GET", &format!("{path}?{query}"), Some(&secret), "").await;
            assert!(status < 500, "{path}?{query} gave {status}: {reply}");
        }
    }
    assert_eq!(
        call(&app, "POST", routes::CAMPAIGNS, Some(&secret), &" ".repeat(20 << 20)).await.0,
        413
    );
}

#[tokio::test]
async fn the_openapi_document_is_as_released() {
    let database = Database::sqlite();
    let document = document(&bmust_coordinator::router(database.open().await)).await;
    insta::assert_snapshot!("openapi", serde_json::to_string_pretty(&document).unwrap());
}
