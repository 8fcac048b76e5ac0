//! The country of a phone, from a column of its own.

use userme_domain::{Phone, Region};

use super::reason::{Reason, refuse};

/// Every country is known by its two letters, and these by three letters and by name too.
const NAMES: &[(&str, &str)] = &[
    ("AE", "are 阿联酋 unitedarabemirates uae"),
    ("AR", "arg 阿根廷 argentina"),
    ("AT", "aut 奥地利 austria österreich"),
    ("AU", "aus 澳大利亚 australia"),
    ("BD", "bgd 孟加拉国 bangladesh"),
    ("BE", "bel 比利时 belgium"),
    ("BR", "bra 巴西 brazil brasil"),
    ("CA", "can 加拿大 canada"),
    ("CH", "che 瑞士 switzerland schweiz"),
    ("CL", "chl 智利 chile"),
    ("CN", "chn 中国 中国大陆 china mainlandchina"),
    ("CO", "col 哥伦比亚 colombia"),
    ("CZ", "cze 捷克 czechia czechrepublic"),
    ("DE", "deu 德国 germany deutschland"),
    ("DK", "dnk 丹麦 denmark"),
    ("EG", "egy 埃及 egypt"),
    ("ES", "esp 西班牙 spain españa"),
    ("FI", "fin 芬兰 finland"),
    ("FR", "fra 法国 france"),
    ("GB", "gbr 英国 uk unitedkingdom greatbritain"),
    ("GR", "grc 希腊 greece"),
    ("HK", "hkg 香港 中国香港 hongkong"),
    ("HU", "hun 匈牙利 hungary"),
    ("ID", "idn 印度尼西亚 印尼 indonesia"),
    ("IE", "irl 爱尔兰 ireland"),
    ("IL", "isr 以色列 israel"),
    ("IN", "ind 印度 india"),
    ("IT", "ita 意大利 italy italia"),
    ("JP", "jpn 日本 japan"),
    ("KE", "ken 肯尼亚 kenya"),
    ("KR", "kor 韩国 southkorea korea"),
    ("MO", "mac 澳门 中国澳门 macao macau"),
    ("MX", "mex 墨西哥 mexico"),
    ("MY", "mys 马来西亚 malaysia"),
    ("NG", "nga 尼日利亚 nigeria"),
    ("NL", "nld 荷兰 netherlands"),
    ("NO", "nor 挪威 norway"),
    ("NZ", "nzl 新西兰 newzealand"),
    ("PH", "phl 菲律宾 philippines"),
    ("PK", "pak 巴基斯坦 pakistan"),
    ("PL", "pol 波兰 poland"),
    ("PT", "prt 葡萄牙 portugal"),
    ("RO", "rou 罗马尼亚 romania"),
    ("RU", "rus 俄罗斯 russia"),
    ("SA", "sau 沙特阿拉伯 saudiarabia"),
    ("SE", "swe 瑞典 sweden"),
    ("SG", "sgp 新加坡 singapore"),
    ("TH", "tha 泰国 thailand"),
    ("TR", "tur 土耳其 turkey türkiye"),
    ("TW", "twn 台湾 中国台湾 taiwan"),
    ("UA", "ukr 乌克兰 ukraine"),
    ("US", "usa 美国 unitedstates unitedstatesofamerica"),
    ("VN", "vnm 越南 vietnam"),
    ("ZA", "zaf 南非 southafrica"),
];

pub(crate) enum Country {
    Region(Region),
    /// Without its plus.
    CallingCode(u16),
}

impl Country {
    /// Reads `DE`, `DEU`, `Germany`, `德国`, `49`, `0049` or `Germany (+49)`.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let code = match text.split_once(['+', '＋']) {
            Some((_, rest)) => rest.trim_start().split([' ', ')', '）']).next()?,
            None => text.strip_prefix("00").unwrap_or(text),
        };
        let code = code.strip_suffix(".0").unwrap_or(code);
        if let (Ok(number @ 1..=999), false) = (code.parse(), code.starts_with('0')) {
            return Some(Self::CallingCode(number));
        }
        let name: String = text.to_lowercase().chars().filter(|c| c.is_alphabetic()).collect();
        let by_name = || {
            let (code, _) = NAMES.iter().find(|(_, own)| own.split(' ').any(|own| own == name))?;
            code.parse().ok()
        };
        name.parse().ok().or_else(by_name).map(Self::Region)
    }

    /// `text` has no plus. It must be a real number of this country.
    pub(crate) fn phone(&self, text: &str) -> Result<Phone, Reason> {
        let code = match self {
            Self::Region(region) => return Ok(Phone::parse(text, *region)?),
            Self::CallingCode(code) => code.to_string(),
        };
        // Some rows repeat the code in the number.
        let whole = text.starts_with(&code).then(|| format!("+{text}"));
        let is_real = |phone: &Phone| {
            phone.region().is_some() && phone.as_str().starts_with(&format!("+{code} "))
        };
        let mut readings = [format!("+{code} {text}")].into_iter().chain(whole);
        match readings.find_map(|text| Phone::parse(&text, Region::default()).ok().filter(is_real))
        {
            Some(phone) => Ok(phone),
            None => refuse(text, &format!("is not a number under +{code}; add its country code")),
        }
    }
}
