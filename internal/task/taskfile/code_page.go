package taskfile

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
)

// codePage is one that text which is not Unicode may be in.
type codePage struct {
	name string
	// script and frequent are set for an alphabet: its letters, and the commonest.
	script   *unicode.RangeTable
	frequent string
	// leads is set for characters of two bytes: the first bytes of the common ones.
	leads [2]byte
}

const frequentCyrillic = "оеаинтсрвлкмдпуяыіь"

// codePages are in the order that settles a tie.
var codePages = []codePage{
	{name: "windows-1252", script: unicode.Latin},
	{name: "windows-1250", script: unicode.Latin},
	{name: "windows-1251", script: unicode.Cyrillic, frequent: frequentCyrillic},
	{name: "koi8-r", script: unicode.Cyrillic, frequent: frequentCyrillic},
	{name: "windows-1253", script: unicode.Greek, frequent: "αάοόιίεέτσςνηήυρπκμλ"},
	{name: "shift_jis", leads: [2]byte{0x81, 0x98}},
	{name: "euc-kr", leads: [2]byte{0xb0, 0xc8}},
	{name: "gbk", leads: [2]byte{0xb0, 0xd7}},
}

// guessCodePage returns the code page in which text looks most like words.
func guessCodePage(data []byte) (name string, enc encoding.Encoding) {
	const sampleBytes = 64 << 10
	from := max(0, slices.IndexFunc(data, func(b byte) bool { return b >= utf8.RuneSelf })-1)
	sample, best := data[from:min(len(data), from+sampleBytes)], -1.0
	for _, page := range codePages {
		candidate, _ := htmlindex.Get(page.name) // each is known
		text, _ := candidate.NewDecoder().Bytes(sample)
		runes := []rune(" " + string(text) + " ")
		sum, count := 0.0, 0.0
		for i, c := range runes {
			if c >= utf8.RuneSelf {
				sum, count = sum+page.likelihood(candidate, runes[i-1], c, runes[i+1]), count+1
			}
		}
		if score := sum / max(count, 1); score > best {
			best, name, enc = score, page.name, candidate
		}
	}
	return name, enc
}

// likelihood says, from 0 to 1, how well a character fits between two others.
func (p codePage) likelihood(enc encoding.Encoding, before, c, after rune) float64 {
	plain := func(c rune) bool { return c < utf8.RuneSelf && unicode.IsLetter(c) }
	switch inWord := plain(before) || plain(after); {
	case p.script == nil:
		if code, err := enc.NewEncoder().String(string(c)); err == nil && len(code) == 2 && code[0] >= p.leads[0] && code[0] <= p.leads[1] {
			return 0.95
		}
	case strings.ContainsRune("°º’‘“”„–—€±²µ×·«»№…©®\u00a0", c):
		if before < utf8.RuneSelf || after < utf8.RuneSelf {
			return 1
		}
	case !unicode.Is(p.script, c), unicode.IsLower(before) && unicode.IsUpper(c):
	case p.script == unicode.Latin && inWord:
		return 1
	case p.script == unicode.Latin && before < utf8.RuneSelf && after < utf8.RuneSelf:
		return 0.9
	case p.script == unicode.Latin:
		return 0.3
	case inWord, before < utf8.RuneSelf && after < utf8.RuneSelf:
	case strings.ContainsRune(p.frequent, unicode.ToLower(c)):
		return 1
	default:
		return 0.8
	}
	return 0
}
