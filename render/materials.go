package render

import (
	"embed"
	"fmt"

	"github.com/hajimehoshi/ebiten/v2"

	"tailgate/render/internal/paint"
	"tailgate/render/internal/scene"
)

var (
	//go:embed shaders/*.kage
	shaderFiles embed.FS
	//go:embed shaders/common.kage
	commonSource string
)

type material struct {
	file   string
	blend  ebiten.Blend // the zero value draws over what is there
	shader *ebiten.Shader
}

func compileMaterials() ([paint.Materials]material, error) {
	materials := [paint.Materials]material{
		paint.Sky:      {file: "sky.kage", blend: ebiten.BlendCopy},
		paint.Ground:   {file: "ground.kage", blend: ebiten.BlendCopy},
		paint.Rail:     {file: "rail.kage"},
		paint.Scenery:  {file: "scenery.kage"},
		paint.Shape:    {file: "shape.kage"},
		paint.Sector:   {file: "sector.kage"},
		paint.Glyph:    {file: "glyph.kage"},
		paint.Blank:    {file: "blank.kage", blend: ebiten.BlendCopy},
		paint.Bodywork: {file: "bodywork.kage", blend: ebiten.BlendCopy},
		paint.Cutout:   {file: "cutout.kage"},
		paint.Eraser:   {file: "eraser.kage", blend: ebiten.BlendDestinationOut},
		paint.Enlarger: {file: "enlarger.kage", blend: ebiten.BlendCopy},
	}
	preamble := "//kage:unit pixels\n\npackage main\n\n" + scene.ShaderConstants() + commonSource
	for i := range materials {
		m := &materials[i]
		source, err := shaderFiles.ReadFile("shaders/" + m.file)
		if err == nil {
			m.shader, err = ebiten.NewShader(append([]byte(preamble), source...))
		}
		if err != nil {
			return materials, fmt.Errorf("compiling the shader %s: %w", m.file, err)
		}
	}
	return materials, nil
}
