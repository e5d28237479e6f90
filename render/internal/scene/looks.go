package scene

import (
	"tailgate/render/internal/model"
	"tailgate/render/internal/paint"
)

var (
	// LeaderColor stands out from road, grass and sky in brightness as well as hue, and red lamps show on it.
	LeaderColor    = paint.Hex(0xf7941d)
	followerColor  = paint.Hex(0x2456a8)
	brakeGlowColor = paint.Hex(0xff1410)
	// ghostColors stay apart under each of the three kinds of colour blindness.
	ghostColors = [...]paint.Color{paint.Hex(0x56c8ff), paint.Hex(0xf6ee4a), paint.Hex(0xd8569c), paint.Hex(0xffffff), paint.Hex(0x6a5cff)}
)

// GhostColor is the colour of a frame's ith ghost, and of its label and paths.
func GhostColor(i int) paint.Color { return ghostColors[i%len(ghostColors)] }

// surface is how a finish takes the light.
type surface struct {
	color paint.Color
	gloss float64
	rim   float64 // opacity gained where the surface turns away, which gives a ghost its outline
	glows bool
}

type look [model.Finishes]surface

func solidLook(color paint.Color, braking bool) look {
	shadow := paint.Hex(0x05070c)
	l := look{
		model.Paint:         {color: color, gloss: 0.5},
		model.Seam:          {color: color.Lit(0.62), gloss: 0.2},
		model.Glass:         {color: paint.Hex(0x0c131b), gloss: 0.85},
		model.Trim:          {color: paint.Hex(0x1d1f23), gloss: 0.1},
		model.Rubber:        {color: paint.Hex(0x17181a)},
		model.Alloy:         {color: paint.Hex(0xe0e4e8), gloss: 0.3},
		model.Plate:         {color: paint.Hex(0xe4e4dc), glows: true},
		model.HeadLamp:      {color: paint.Hex(0xe8f0f8), glows: true},
		model.TailLamp:      {color: paint.Hex(0x701015), gloss: 0.15, glows: true},
		model.HighBrakeLamp: {color: paint.Hex(0x3a1013), gloss: 0.3, glows: true},
		model.Shadow:        {color: shadow.Faded(0.78), glows: true},
		model.ShadowRim:     {color: shadow.Faded(0), glows: true},
	}
	if braking {
		l[model.TailLamp] = surface{color: paint.Hex(0xff6e5a), glows: true}
		l[model.HighBrakeLamp] = surface{color: paint.Hex(0xff4030), glows: true}
	}
	return l
}

func ghostLook(color paint.Color) look {
	var l look
	for finish := range l {
		l[finish] = surface{color: color.Lit(0.35).Faded(0.5), gloss: 0.2, rim: 0.1}
	}
	l[model.Paint] = surface{color: color.Lit(1.1).Faded(0.5), gloss: 0.3, rim: 0.35}
	bright := surface{color: color.Toward(paint.Hex(0xffffff), 0.6).Faded(0.75), glows: true}
	l[model.TailLamp], l[model.HeadLamp], l[model.Alloy] = bright, bright, l[model.Paint]
	return l
}
