package importer

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
)

// unit is one in which a file may give a quantity. A value times multiplier, over divisor, is in SI units.
type unit struct {
	spellings           []string
	multiplier, divisor float64
}

func (u unit) toSI(value float64) float64 { return value * u.multiplier / u.divisor }

// dimension is a kind of quantity. Its first unit is the SI one.
type dimension struct {
	names []string // for --units
	units []unit
}

const (
	metresPerFoot = 0.3048
	metresPerMile = 1609.344
)

var (
	duration = &dimension{[]string{"time"}, []unit{
		{[]string{"s", "sec", "secs", "second", "seconds"}, 1, 1}, {[]string{"ms", "msec", "millis", "milliseconds"}, 1, 1000}}}
	distance = &dimension{[]string{"distance", "length", "position"}, []unit{
		{[]string{"m", "metres", "meters", "metre", "meter"}, 1, 1}, {[]string{"ft", "feet", "foot"}, metresPerFoot, 1}}}
	speed = &dimension{[]string{"speed"}, []unit{
		{[]string{"m/s", "mps", "m/sec", "m s-1"}, 1, 1}, {[]string{"km/h", "kph", "kmh", "kmph", "km/hr", "km/hour"}, 1, 3.6},
		{[]string{"mph", "mi/h", "miles/hour"}, metresPerMile, 3600}, {[]string{"ft/s", "fps", "ftps", "ft/sec", "feet/s", "feet/second"}, metresPerFoot, 1}}}
	angle        = &dimension{nil, []unit{{[]string{"rad", "radians"}, 1, 1}}}
	acceleration = &dimension{nil, []unit{{[]string{"m/s^2", "m/s2", "m/s²", "mps2"}, 1, 1}, {[]string{"ft/s^2", "ft/s2", "ft/s²"}, metresPerFoot, 1}}}
)

// per stands for what may be written between the two parts of a unit such as km/h.
var per = strings.NewReplacer(" per ", "/", "_per_", "/", "_", "/", ".", "/")

// unit finds a unit by any of its spellings, in any letter case, with or without brackets.
func (d *dimension) unit(text string) (unit, bool) {
	text = per.Replace(strings.ToLower(strings.Trim(text, " ()[].")))
	i := slices.IndexFunc(d.units, func(u unit) bool { return slices.Contains(u.spellings, text) })
	return d.units[max(i, 0)], i >= 0
}

// suffix finds the unit that ends a header such as gap_ft, gapFt or "speed km/h".
func (d *dimension) suffix(header string) (unit, bool) {
	var before rune
	for i, r := range header {
		if strings.ContainsRune("_ .-/,", before) || unicode.IsLower(before) && unicode.IsUpper(r) {
			if u, ok := d.unit(header[i:]); ok {
				return u, true
			}
		}
		before = r
	}
	return unit{}, false
}

// choices lists the units for a message.
func (d *dimension) choices() string {
	var names []string
	for _, u := range d.units {
		names = append(names, u.spellings[0])
	}
	return strings.Join(names, " or ")
}

// format is what the user said of the files' columns.
type format struct {
	headers map[string]string // by column name; empty to pass the column over
	units   [quantityCount]*unit
}

// Validate returns the first mistake in Columns or Units.
func (o Options) Validate() error {
	_, err := o.format()
	return err
}

func (o Options) format() (format, error) {
	f := format{headers: map[string]string{}}
	names := slices.Clone(labelColumns)
	for _, q := range quantities {
		names = append(names, q.name)
	}
	for _, setting := range o.Columns {
		written, header, paired := strings.Cut(setting, "=")
		name, known := oneOf(strings.TrimSpace(written), names)
		if !paired || !known {
			return f, fmt.Errorf("--column %s: write NAME=HEADER, where NAME is one of %s", setting, strings.Join(names, ", "))
		}
		if _, twice := f.headers[name]; twice {
			return f, fmt.Errorf("--column %s: %s is given twice; keep one", setting, name)
		}
		f.headers[name] = strings.TrimSpace(header)
	}
	for _, setting := range o.Units {
		if !f.setUnit(setting) {
			return f, fmt.Errorf("--units %s: write UNIT or COLUMN=UNIT, with %s for time, %s for a distance and %s for a speed",
				setting, duration.choices(), distance.choices(), speed.choices())
		}
	}
	return f, nil
}

// setUnit applies "km/h", "speed=km/h" or "leader_speed=km/h". A column's own unit holds against that of its kind.
func (f *format) setUnit(setting string) (applied bool) {
	name, text, paired := strings.Cut(setting, "=")
	if name = strings.TrimSpace(name); !paired {
		text = setting
	}
	for i, q := range quantities {
		u, fits := q.dimension.unit(text)
		_, ofKind := oneOf(name, q.dimension.names)
		own := strings.EqualFold(name, q.name) || name != "" && strings.EqualFold(name, f.headers[q.name])
		if fits && (own || ofKind || !paired) {
			if applied = true; own || f.units[i] == nil {
				f.units[i] = &u
			}
		}
	}
	return applied
}
