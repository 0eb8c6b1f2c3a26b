//! Finds a font of this machine for a letter that the binary's fonts lack.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::sync::{LazyLock, Mutex, PoisonError};

use resvg::usvg::fontdb::{Database, FaceInfo, ID, Style, Weight};
use ttf_parser::Face;

use super::font::Font;

/// Reading the list of fonts takes time, so only a figure that needs one does it.
static FONTS: LazyLock<Mutex<SystemFonts>> = LazyLock::new(|| Mutex::new(SystemFonts::list()));

/// Chinese, Japanese and Korean share characters, but draw many of them differently.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Region {
    China,
    Japan,
    Korea,
}

impl Region {
    pub(super) fn of(mut letters: impl Iterator<Item = char>) -> Self {
        let region = letters.find_map(|letter| match letter {
            '\u{3040}'..='\u{30ff}' => Some(Self::Japan),
            '\u{ac00}'..='\u{d7af}' => Some(Self::Korea),
            _ => None,
        });
        region.unwrap_or(Self::China)
    }

    /// Words in the names of the region's fonts.
    fn is_named_in(self, family: &str) -> bool {
        let words = match self {
            Self::China => ["SC", "YaHei", "GB"],
            Self::Japan => ["JP", "Yu", "Hiragino"],
            Self::Korea => ["KR", "Malgun", "SD"],
        };
        family.split(' ').any(|word| words.contains(&word))
    }
}

pub(super) fn find(letter: char, region: Region) -> Option<&'static Font> {
    FONTS.lock().unwrap_or_else(PoisonError::into_inner).find(letter, region)
}

struct SystemFonts {
    database: Database,
    /// The faces with their families' names, the best first.
    ranked: Vec<(ID, String)>,
    loaded: HashMap<ID, &'static Font>,
    chosen: HashMap<(char, Region), Option<&'static Font>>,
}

impl SystemFonts {
    /// Regular faces with many letters come first, so that one font serves a whole label.
    fn list() -> Self {
        let mut database = Database::new();
        database.load_system_fonts();
        let rank = |face: &FaceInfo| {
            let name = face.families.first()?.0.clone();
            let count =
                |data: &[u8], index| Some(Face::parse(data, index).ok()?.number_of_glyphs());
            let letters = database.with_face_data(face.id, count)??;
            let is_irregular = face.style != Style::Normal || face.weight != Weight::NORMAL;
            // Unifont has every letter, but only as coarse pixels.
            let order =
                (name.contains("Unifont"), is_irregular, Reverse(letters), name.contains("Mono"));
            Some((order, name, face.post_script_name.clone(), face.id))
        };
        let mut faces: Vec<_> = database.faces().filter_map(rank).collect();
        // This one draws a box for every letter.
        faces.retain(|(_, name, ..)| !name.replace(' ', "").contains("LastResort"));
        faces.sort();
        let ranked = faces.into_iter().map(|(_, name, _, id)| (id, name)).collect();
        Self { database, ranked, loaded: HashMap::new(), chosen: HashMap::new() }
    }

    fn find(&mut self, letter: char, region: Region) -> Option<&'static Font> {
        if let Some(&known) = self.chosen.get(&(letter, region)) {
            return known;
        }
        let regional = self.ranked.iter().filter(|(_, name)| region.is_named_in(name));
        let best = regional.chain(&self.ranked).find(|(id, _)| self.can_draw(*id, letter)).cloned();
        let font = best.and_then(|(id, name)| self.load(id, name));
        self.chosen.insert((letter, region), font);
        font
    }

    /// A font of coloured pictures has letters, but no outlines.
    fn can_draw(&self, id: ID, letter: char) -> bool {
        let check = |data: &[u8], index| {
            let face = Face::parse(data, index).ok()?;
            let glyph = face.glyph_index(letter)?;
            Some(letter.is_whitespace() || face.glyph_bounding_box(glyph).is_some())
        };
        self.database.with_face_data(id, check).flatten().unwrap_or(false)
    }

    /// Each font is read once, and stays for as long as the process.
    fn load(&mut self, id: ID, name: String) -> Option<&'static Font> {
        if !self.loaded.contains_key(&id) {
            let read = |data: &[u8], index| Font::new(name, data.to_vec().leak(), index);
            self.loaded.insert(id, Box::leak(Box::new(self.database.with_face_data(id, read)??)));
        }
        self.loaded.get(&id).copied()
    }
}
