// Package chart has what Winnow's plots share.
package chart

import (
	"html/template"
	"image/color"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"
)

// Colors can be told apart with any common colour blindness (Okabe and Ito).
var Colors = []color.RGBA{
	{0, 158, 115, 255}, {213, 94, 0, 255}, {0, 114, 178, 255}, {86, 180, 233, 255}, {204, 121, 167, 255},
	{230, 159, 0, 255}, {120, 120, 120, 255}, {180, 170, 40, 255}, {0, 0, 0, 255},
}

// New returns an empty plot with a grid.
func New() *plot.Plot {
	p := plot.New()
	p.BackgroundColor = color.White
	p.Add(plotter.NewGrid())
	return p
}

// SVG draws a plot for a page. The plot must have no text of a user's.
func SVG(p *plot.Plot) (template.HTML, error) {
	canvas := vgsvg.New(17*vg.Centimeter, 11*vg.Centimeter)
	p.Draw(draw.Crop(draw.New(canvas), 6, -10, 6, -10))
	var svg strings.Builder
	if _, err := canvas.WriteTo(&svg); err != nil {
		return "", err
	}
	whole := svg.String()
	return template.HTML(whole[strings.Index(whole, "<svg"):]), nil //nolint:gosec // see above
}
