package main

import (
	"slices"
	"strings"

	"github.com/hajimehoshi/ebiten/v2"
	"github.com/hajimehoshi/ebiten/v2/inpututil"

	"tailgate/input"
)

// Keys act by their place on the keyboard, whatever its layout. An ebiten.Key is named after the US key in that place.
var (
	leftKeys  = []ebiten.Key{ebiten.KeyArrowLeft, ebiten.KeyA}
	rightKeys = []ebiten.Key{ebiten.KeyArrowRight, ebiten.KeyD}
)

// menuKeys give the keyboard the wheel's buttons, so an experimenter can step in whoever drives.
// Keys that fall in one slow frame count in this order: ask, choose, confirm.
var menuKeys = []struct {
	button input.Button
	keys   []ebiten.Key
}{
	{input.Pause, []ebiten.Key{ebiten.KeyP}},
	{input.Back, []ebiten.Key{ebiten.KeyEscape}},
	{input.Left, leftKeys},
	{input.Right, rightKeys},
	{input.Confirm, []ebiten.Key{ebiten.KeyEnter, ebiten.KeyNumpadEnter}},
}

func held(keys ...ebiten.Key) bool { return slices.ContainsFunc(keys, ebiten.IsKeyPressed) }

func drivingKeys() input.Keys {
	return input.Keys{
		Left: held(leftKeys...), Right: held(rightKeys...),
		Throttle: held(ebiten.KeyArrowUp, ebiten.KeyW), Brake: held(ebiten.KeyArrowDown, ebiten.KeyS),
	}
}

func pressedButtons() (buttons []input.Button) {
	for _, menu := range menuKeys {
		if slices.ContainsFunc(menu.keys, inpututil.IsKeyJustPressed) {
			buttons = append(buttons, menu.button)
		}
	}
	return buttons
}

// typedText returns the characters typed since the last frame, with '\b' for Backspace.
func typedText() []rune {
	typed := ebiten.AppendInputChars(nil)
	if inpututil.IsKeyJustPressed(ebiten.KeyBackspace) {
		typed = append(typed, '\b')
	}
	return typed
}

// keyName returns what is printed on a key in the layout in use, or "" if that is unknown.
func keyName(key ebiten.Key) string { return strings.ToUpper(ebiten.KeyName(key)) }

// letterKeyName is keyName for the key at which a US keyboard has a capital letter.
func letterKeyName(letter rune) string { return keyName(ebiten.KeyA + ebiten.Key(letter-'A')) }
