//! What a program wrote on one stream, as text and to the byte.

/// While text is edited, the character this far above a byte stands in for it.
const STAND_IN: u32 = 0x10_FF00;

/// One output stream.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Captured {
    /// With U+FFFD for whatever is not UTF-8.
    pub text: String,
    /// Its bytes, where those are not UTF-8.
    raw: Option<Vec<u8>>,
}

impl Captured {
    pub fn bytes(&self) -> &[u8] {
        self.raw.as_deref().unwrap_or(self.text.as_bytes())
    }

    /// Whether bytes were replaced, so that its text equals no expected text.
    pub fn is_lossy(&self) -> bool {
        self.raw.is_some()
    }

    /// The part that `slice`, which is empty or a slice of its text, stands for.
    #[must_use]
    pub fn part(&self, slice: &str) -> Self {
        let Some(raw) = self.raw.as_ref().filter(|_| !slice.is_empty()) else {
            return slice.to_owned().into();
        };
        let in_bytes = |mut left: usize| {
            let mut offset = 0;
            for chunk in raw.utf8_chunks() {
                if left <= chunk.valid().len() {
                    return offset + left;
                }
                left -= chunk.valid().len() + char::REPLACEMENT_CHARACTER.len_utf8();
                offset += chunk.valid().len() + chunk.invalid().len();
            }
            offset
        };
        let start = slice.as_ptr().addr() - self.text.as_ptr().addr();
        raw[in_bytes(start)..in_bytes(start + slice.len())].to_vec().into()
    }

    /// Edits its text. The bytes that are not UTF-8 stay as they are, unless the edit removes them.
    pub fn edit(&mut self, edit: impl FnOnce(&mut String)) {
        let Some(raw) = &self.raw else { return edit(&mut self.text) };
        let stand_in = |byte: u8| char::from_u32(STAND_IN + u32::from(byte));
        let stands_for = |c: char| u8::try_from(u32::from(c).checked_sub(STAND_IN)?).ok();
        let mut text = String::with_capacity(raw.len());
        for chunk in raw.utf8_chunks() {
            for c in chunk.valid().chars() {
                match stands_for(c) {
                    Some(_) => text.extend(c.to_string().bytes().filter_map(stand_in)),
                    None => text.push(c),
                }
            }
            text.extend(chunk.invalid().iter().copied().filter_map(stand_in));
        }
        edit(&mut text);
        let mut bytes = Vec::with_capacity(raw.len());
        for c in text.chars() {
            match stands_for(c) {
                Some(byte) => bytes.push(byte),
                None => bytes.extend(c.encode_utf8(&mut [0; 4]).bytes()),
            }
        }
        *self = bytes.into();
    }
}

impl From<String> for Captured {
    fn from(text: String) -> Self {
        Self { text, raw: None }
    }
}

impl From<Vec<u8>> for Captured {
    fn from(bytes: Vec<u8>) -> Self {
        String::from_utf8(bytes).map_or_else(
            |error| Self {
                text: String::from_utf8_lossy(error.as_bytes()).into_owned(),
                raw: Some(error.into_bytes()),
            },
            Self::from,
        )
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn odd_bytes() -> impl Strategy<Value = Vec<u8>> {
        let pieces: Vec<&[u8]> = vec![
            b"a",
            b"\xff",
            b"\xe2\x82",
            b"\xac",
            "\u{fffd}".as_bytes(),
            "\u{10ffff}".as_bytes(),
        ];
        prop::collection::vec(prop::sample::select(pieces), 0..6).prop_map(|it| it.concat())
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..ProptestConfig::default()
        })]

        #[test]
        fn cuts_and_edits_lose_no_byte(parts in prop::collection::vec(odd_bytes(), 1..4)) {
            let mut whole = Captured::from(parts.join(&b'|'));
            let cut = Vec::from_iter(whole.text.split('|').map(|it| whole.part(it).bytes().to_vec()));
            prop_assert_eq!(&cut, &parts);
            whole.edit(|text| *text = text.replace('|', "--"));
            prop_assert_eq!(whole.bytes(), parts.join(&b"--"[..]));
        }
    }
}
