//! What the words of a heading, or of a row's name, say about the numbers under it.

const USER: &str = "user ue terminal receiver rx device mobile subscriber client node station sta \
    phone handset viewer imsi rnti usr nutzer benutzer teilnehmer utilisateur usuario utente 用户";
const CHANNEL: &str = "channel chan ch chn subchannel subch subband sb band subcarrier sc carrier \
    cc tone rb prb rbg resource bin frequency freq kanal canal canale 信道";
const FREQUENCY_UNIT: &str = "hz khz mhz ghz";
const SNR: &str = "snr sinr snir cnr cinr esn gain gamma value val db linear lin";
const IDENTIFIER: &str = "id index idx name label no nr num number row unnamed serial";
/// Quantities that often stand beside SNRs, and their units.
const OTHER: &str = "distance dist range radius position pos coord coordinate lat latitude lon \
    lng longitude easting northing height altitude alt elevation speed velocity vel doppler \
    angle azimuth bearing heading time timestamp date year age weight priority reward pathloss \
    loss pl shadowing attenuation noise interference power rsrp rsrq rssi cqi mcs ber bler rate \
    throughput delay latency bandwidth bw size width phase re im real imag imaginary abs \
    magnitude mag amplitude pci count seed trial run drop battery temperature note comment \
    remark description target threshold margin error abstand entfernung distancia";
/// Other quantities when they stand alone, but details of a channel in `ch1 (indoor)`.
const DETAIL: &str = "cell sector group class category type indoor los antenna location floor \
    sample snapshot";
const OTHER_UNIT: &str = "cm mm km kmh kph mph mps ft meter metre deg degree rad dbm dbw dbi mw watt sec \
    ms ns mbps kbps percent pct";
const SUMMARY: &str = "total grand grandtotal subtotal sum mean average avg median min minimum max \
    maximum std stdev stddev variance best worst overall wideband";
/// Words of a sentence, which a list of headings does not have.
const FILLER: &str = "of in for per the by and at with from are is vs";

/// The two directions of the matrix.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Axis {
    User,
    Channel,
}

impl Axis {
    pub(super) fn noun(self) -> &'static str {
        match self {
            Self::User => "user",
            Self::Channel => "channel",
        }
    }

    pub(super) fn other(self) -> Self {
        match self {
            Self::User => Self::Channel,
            Self::Channel => Self::User,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Meaning {
    Blank,
    /// `user_id`, `subband`: the column says which user or channel each row is.
    Key(Axis),
    /// `id`, `name`: the column names the rows, without saying what they are.
    Identifier,
    /// `UE 3`, `ch2`, `700 MHz`: one user or one channel.
    One(Axis),
    /// `user1_ch2`
    Pair,
    /// `3`
    Number,
    /// `snr_db`, `gain_2`
    Snr,
    /// `Mean SNR`
    Summary,
    /// `distance_m`
    OtherQuantity,
    Unknown,
}

#[derive(Clone, Debug)]
pub(super) struct Heading {
    pub(super) text: String,
    pub(super) meaning: Meaning,
    /// In lower case.
    pub(super) words: Vec<String>,
    pub(super) numbers: Vec<String>,
}

impl Heading {
    pub(super) fn new(text: &str) -> Self {
        let (numbers, words) = tokens(text)
            .into_iter()
            .partition(|token| token.starts_with(|letter: char| letter.is_ascii_digit()));
        let mut heading = Self { text: text.to_owned(), meaning: Meaning::Blank, words, numbers };
        heading.meaning = heading.find_meaning();
        heading
    }

    fn has(&self, list: &str) -> bool {
        self.words.iter().any(|word| is_in(list, word))
    }

    fn has_only(&self, lists: &[&str]) -> bool {
        self.words.iter().all(|word| lists.iter().any(|list| is_in(list, word)))
    }

    pub(super) fn is_numbered(&self) -> bool {
        !self.numbers.is_empty()
    }

    /// `user`, `subband` or `id`.
    pub(super) fn names_rows(&self) -> bool {
        matches!(self.meaning, Meaning::Key(_) | Meaning::Identifier)
    }

    /// As [`Self::names_rows`], in words that no user is called. One may be called `mobile`.
    pub(super) fn surely_names_rows(&self) -> bool {
        self.names_rows() && self.has_only(&["user ue k", IDENTIFIER, CHANNEL, FREQUENCY_UNIT])
    }

    /// Gains are more often linear than in dB.
    pub(super) fn says_gain(&self) -> bool {
        self.has("gain gamma g h")
    }

    pub(super) fn says_db(&self) -> bool {
        self.has("db")
    }

    pub(super) fn says_linear(&self) -> bool {
        self.has("linear lin") && !self.says_db()
    }

    pub(super) fn is_complex_part(&self) -> bool {
        self.has("re im real imag imaginary")
    }

    pub(super) fn is_filler(&self) -> bool {
        self.has(FILLER)
    }

    /// `[dB]` or `km/h`, as in a row of units under the headings.
    pub(super) fn is_unit(&self) -> bool {
        let is_bracketed = self.text.starts_with(['(', '[']) && self.text.ends_with([')', ']']);
        is_bracketed
            || (!self.is_numbered()
                && self.has_only(&["db linear lin m s h", FREQUENCY_UNIT, OTHER_UNIT]))
    }

    /// Whether a row of this name is a summary. A user may be called Max or Min Li.
    pub(super) fn is_plain_summary(&self) -> bool {
        self.meaning == Meaning::Summary
            && self.words != ["max"]
            && self.has_only(&[SUMMARY, SNR, FILLER, USER, CHANNEL, "all"])
    }

    /// Whether a row of this name holds another quantity. A user may be called `cell edge`.
    pub(super) fn is_plain_quantity(&self) -> bool {
        self.meaning == Meaning::Key(Axis::Channel)
            || (self.meaning == Meaning::OtherQuantity
                && !self.is_numbered()
                && self.has("distance speed weight noise power bandwidth size width loss pathloss")
                && self.has_only(&[OTHER, OTHER_UNIT, FREQUENCY_UNIT, CHANNEL, "m s h db path"]))
    }

    fn find_meaning(&self) -> Meaning {
        let is_numbered = self.is_numbered();
        if self.words.is_empty() {
            return match (is_numbered, self.text.is_empty()) {
                (true, _) => Meaning::Number,
                (false, true) => Meaning::Blank,
                (false, false) => Meaning::Identifier,
            };
        }
        let is_user = self.has(USER) || (is_numbered && self.words == ["u"]);
        let is_channel = self.has(CHANNEL) || self.has(FREQUENCY_UNIT);
        let is_bare = !is_user && !is_channel && !self.has(SNR);
        // "Signal-to-noise ratio" is no noise level.
        let is_spelt_out = self.has("signal") && self.has("noise");
        let is_coordinate = !is_numbered && self.has("x y z") && (is_bare || self.words.len() > 2);
        let has_unit = self.has(OTHER_UNIT) || (is_bare && self.words.len() > 1 && self.has("m s"));
        let is_detail = self.has(DETAIL) && !self.has(SNR) && (is_bare || !is_numbered);
        if (self.has(OTHER) && !is_spelt_out) || is_detail || has_unit || is_coordinate {
            return Meaning::OtherQuantity;
        }
        if self.has("unnamed") || self.words == ["k"] && !is_numbered {
            return Meaning::Identifier;
        }
        if !is_numbered && self.has(SUMMARY) {
            return Meaning::Summary;
        }
        let is_key = !is_numbered
            && self.has_only(&[
                USER,
                CHANNEL,
                FREQUENCY_UNIT,
                IDENTIFIER,
                "sub block center centre",
            ]);
        match (is_user, is_channel) {
            // In the corner `user \ channel`, the first word names the rows.
            (true, true) if is_key && is_in(USER, &self.words[0]) => Meaning::Key(Axis::User),
            (true, true) if is_key => Meaning::Key(Axis::Channel),
            (true, true) if self.numbers.len() > 1 && !self.has(FREQUENCY_UNIT) => Meaning::Pair,
            (true, _) if is_key => Meaning::Key(Axis::User),
            (_, true) if is_key => Meaning::Key(Axis::Channel),
            _ if !is_numbered && (self.has(SNR) || is_spelt_out) => Meaning::Snr,
            // In `rx_snr_ch1` the number belongs to the last noun.
            (true, true) if self.last_noun_is_channel() => Meaning::One(Axis::Channel),
            (true, _) => Meaning::One(Axis::User),
            (_, true) => Meaning::One(Axis::Channel),
            _ if self.has(SNR) || is_spelt_out => Meaning::Snr,
            _ if !is_numbered && self.has(IDENTIFIER) => Meaning::Identifier,
            _ => Meaning::Unknown,
        }
    }

    fn last_noun_is_channel(&self) -> bool {
        let noun = self.words.iter().rfind(|word| is_in(USER, word) || is_in(CHANNEL, word));
        noun.is_some_and(|noun| is_in(CHANNEL, noun))
    }
}

/// Plurals count, and so does a word with `id` joined on, as in `userid`.
fn is_in(list: &str, word: &str) -> bool {
    let stem = ["s", "id"].iter().find_map(|end| word.strip_suffix(end));
    let stem = stem.filter(|stem| stem.len() > 1);
    list.split(' ').any(|known| known == word || Some(known) == stem)
}

/// Cuts `gainLinear_2 (dB)` into `gain`, `linear`, `2` and `db`.
pub(super) fn tokens(text: &str) -> Vec<String> {
    const MAX_CHARS: usize = 200;
    let mut text: String = text.chars().take(MAX_CHARS).collect();
    for (mixed_case, word) in [("dBm", " dbm "), ("dBW", " dbw "), ("dB", " db "), ("kHz", " khz")]
    {
        text = text.replace(mixed_case, word);
    }
    let mut tokens: Vec<String> = Vec::new();
    let mut previous = ' ';
    for letter in text.chars() {
        let is_decimal_point = letter == '.' && previous.is_ascii_digit();
        if letter.is_alphanumeric() || is_decimal_point {
            let is_number = |letter: char| letter.is_ascii_digit() || letter == '.';
            let starts_token = previous == ' '
                || is_number(letter) != is_number(previous)
                || (letter.is_uppercase() && previous.is_lowercase());
            match tokens.last_mut() {
                Some(token) if !starts_token => token.extend(letter.to_lowercase()),
                _ => tokens.push(letter.to_lowercase().collect()),
            }
            previous = letter;
        } else {
            previous = ' ';
        }
    }
    tokens
}
