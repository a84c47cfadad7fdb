//! Bold, script and other letters, which Unicode gives code points of their own.

use pulldown_latex::event::Font;

/// The letters that were encoded before their alphabets, and leave holes in them.
const EARLY_LETTERS: [(Font, &str, &str); 4] = [
    (Font::DoubleStruck, "CHNPQRZ", "ℂℍℕℙℚℝℤ"),
    (Font::Script, "BEFHILMRego", "ℬℰℱℋℐℒℳℛℯℊℴ"),
    (Font::Fraktur, "CHIRZ", "ℭℌℑℜℨ"),
    (Font::Italic, "h", "ℎ"),
];

pub fn styled(letter: char, font: Option<Font>) -> char {
    let Some(font) = font else { return letter };
    for (early, plain, styled) in EARLY_LETTERS {
        if early == font
            && let Some(found) = plain.find(letter).and_then(|at| styled.chars().nth(at))
        {
            return found;
        }
    }
    // Where the Latin capitals, the Greek capitals and the digits of the alphabet start.
    let (latin, greek, digits) = match font {
        Font::UpRight => return letter,
        Font::Bold => (0x1d400, Some(0x1d6a8), Some(0x1d7ce)),
        Font::Italic => (0x1d434, Some(0x1d6e2), None),
        Font::BoldItalic | Font::BoldSymbol => (0x1d468, Some(0x1d71c), Some(0x1d7ce)),
        Font::Script => (0x1d49c, None, None),
        Font::BoldScript => (0x1d4d0, None, None),
        Font::Fraktur => (0x1d504, None, None),
        Font::DoubleStruck | Font::DoubleStruckItalic => (0x1d538, None, Some(0x1d7d8)),
        Font::BoldFraktur => (0x1d56c, None, None),
        Font::SansSerif => (0x1d5a0, None, Some(0x1d7e2)),
        Font::BoldSansSerif => (0x1d5d4, Some(0x1d756), Some(0x1d7ec)),
        Font::SansSerifItalic => (0x1d608, None, None),
        Font::SansSerifBoldItalic => (0x1d63c, Some(0x1d790), None),
        Font::Monospace => (0x1d670, None, Some(0x1d7f6)),
    };
    // Small letters follow 26 capitals, and the Greek variants follow 25 small letters.
    let code = match letter {
        'A'..='Z' => Some(latin + offset(letter, 'A')),
        'a'..='z' => Some(latin + 26 + offset(letter, 'a')),
        'Α'..='Ω' => greek.map(|start| start + offset(letter, 'Α')),
        'α'..='ω' => greek.map(|start| start + 26 + offset(letter, 'α')),
        '0'..='9' => digits.map(|start| start + offset(letter, '0')),
        _ => greek
            .zip("∂ϵϑϰϕϱϖ".chars().position(|variant| variant == letter))
            .map(|(start, at)| start + 51 + at as u32),
    };
    code.and_then(char::from_u32).unwrap_or(letter)
}

fn offset(letter: char, first: char) -> u32 {
    u32::from(letter) - u32::from(first)
}
