//! The routes of notes, and the search over campaigns.

use axum::Json;
use axum::extract::State;
use axum::http::StatusCode;
use bmust_common::wire::{NewNote, Note, SearchHit, routes};
use serde::Deserialize;
use utoipa::IntoParams;

use super::exchange::{Body, Parameters, Refusal, Reply};
use crate::coordinator::Coordinator;

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub(super) struct NotesQuery {
    /// The campaign's name.
    name: String,
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub(super) struct NoteQuery {
    /// The campaign's name.
    name: String,
    /// The note's id.
    id: i64,
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub(super) struct SearchQuery {
    /// Words, each of which must be in the campaign's name, state, notes or file.
    words: String,
}

/// List a campaign's notes
#[utoipa::path(get, path = routes::NOTES, tag = "campaigns", params(NotesQuery),
    responses((status = OK, description = "The oldest first", body = Vec<Note>)))]
pub(super) async fn list_notes(
    coordinator: State<Coordinator>,
    Parameters(query): Parameters<NotesQuery>,
) -> Reply<Vec<Note>> {
    Ok(Json(coordinator.notes(&query.name).await?))
}

/// Add a note, or replace one that no one has changed since it was read
#[utoipa::path(post, path = routes::NOTES, tag = "campaigns", params(NotesQuery),
    request_body = NewNote,
    responses((status = OK, description = "The note, with its new id", body = Note)))]
pub(super) async fn write_note(
    coordinator: State<Coordinator>,
    Parameters(query): Parameters<NotesQuery>,
    Body(note): Body<NewNote>,
) -> Reply<Note> {
    Ok(Json(coordinator.write_note(&query.name, &note).await?))
}

/// Delete a note
#[utoipa::path(delete, path = routes::NOTES, tag = "campaigns", params(NoteQuery),
    responses((status = NO_CONTENT, description = "It is gone")))]
pub(super) async fn delete_note(
    coordinator: State<Coordinator>,
    Parameters(query): Parameters<NoteQuery>,
) -> Result<StatusCode, Refusal> {
    coordinator.delete_note(&query.name, query.id).await?;
    Ok(StatusCode::NO_CONTENT)
}

/// Find campaigns
#[utoipa::path(get, path = routes::SEARCH, tag = "campaigns", params(SearchQuery),
    responses((status = OK, description = "The newest first", body = Vec<SearchHit>)))]
pub(super) async fn search(
    coordinator: State<Coordinator>,
    Parameters(query): Parameters<SearchQuery>,
) -> Reply<Vec<SearchHit>> {
    Ok(Json(coordinator.search(&query.words).await?))
}
