package chart

import (
	"encoding/xml"
	"fmt"
	"io"
	"strings"

	"gonum.org/v1/gonum/spatial/r2"
)

// canvas collects SVG elements, one a line. A style is a list of attributes;
// users' words only ever go through escape.
type canvas struct {
	strings.Builder
}

func (c *canvas) printf(format string, args ...any) {
	fmt.Fprintf(c, format+"\n", args...)
}

// begin opens a page, and writes its heading.
func (c *canvas) begin(height float64, title, subtitle string) {
	c.printf(`<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 %[1]g %.0[2]f" width="%[1]g" height="%.0[2]f" role="img" `+
		`font-family="%s" font-size="14" stroke-linejoin="round" stroke-linecap="round">`, pageWidth, height, font)
	c.printf(`<title>%s</title>`, escape(title))
	c.printf(`<rect width="100%%" height="100%%" fill="#fff"/>`)
	c.text(margin, 36, `font-size="22" font-weight="700" fill="`+ink+`"`, title)
	c.text(margin, 60, `font-size="15" fill="`+muted+`"`, subtitle)
}

// end closes the page and writes it out.
func (c *canvas) end(w io.Writer) error {
	c.printf(`</svg>`)
	_, err := io.WriteString(w, c.String())
	return err
}

func (c *canvas) text(x, y float64, style, words string) {
	if words != "" {
		c.printf(`<text x="%.1f" y="%.1f" %s>%s</text>`, x, y, style, escape(words))
	}
}

// label is text with a halo, to be read on top of lines.
func (c *canvas) label(x, y float64, style, words string) {
	c.text(x, y, style+` stroke="`+paper+`" stroke-width="4" paint-order="stroke"`, words)
}

func (c *canvas) circle(at r2.Vec, radius float64, style string) {
	c.printf(`<circle cx="%.1f" cy="%.1f" r="%.1f" %s/>`, at.X, at.Y, radius, style)
}

func (c *canvas) line(points []r2.Vec, style string) {
	if len(points) > 1 {
		c.printf(`<path d="%s" fill="none" %s/>`, pathData(points), style)
	}
}

// polygon draws an outline with the holes that follow it.
func (c *canvas) polygon(rings [][]r2.Vec, style string) {
	d := ""
	for _, ring := range rings {
		if len(ring) > 2 {
			d += pathData(ring) + "Z"
		}
	}
	c.printf(`<path d="%s" fill-rule="evenodd" %s/>`, d, style)
}

// titled groups what draw adds under a tooltip.
func (c *canvas) titled(title string, draw func()) {
	c.printf(`<g><title>%s</title>`, escape(title))
	draw()
	c.printf(`</g>`)
}

// pathData leaves out the vertices that are too close to the one before to be seen.
func pathData(points []r2.Vec) string {
	last := points[0]
	d := fmt.Appendf(nil, "M%.1f %.1f", last.X, last.Y)
	for i, p := range points[1:] {
		if r2.Norm(r2.Sub(p, last)) >= 0.5 || i == len(points)-2 {
			d, last = fmt.Appendf(d, "L%.1f %.1f", p.X, p.Y), p
		}
	}
	return string(d)
}

func escape(words string) string {
	var b strings.Builder
	_ = xml.EscapeText(&b, []byte(words)) // a Builder never fails
	return b.String()
}

func shorten(words string, most int) string {
	if runes := []rune(words); len(runes) > most {
		return string(runes[:most-1]) + "…"
	}
	return words
}

// textWidth estimates the width of words, since the reader's font is unknown.
func textWidth(words string, size float64) float64 {
	width := 0.0
	for _, r := range words {
		if r >= 0x2e80 { // East Asian scripts are square
			width += size
		} else {
			width += 0.57 * size
		}
	}
	return width
}
