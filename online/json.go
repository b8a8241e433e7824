package online

import (
	"encoding/json"
	"math"
	"strconv"
)

// AppendJSON appends the message to dst as one line of JSON, without a newline.
// It writes what encoding/json would, several times faster.
func (f *Forecast) AppendJSON(dst []byte) []byte {
	t := text(dst).whole(`{"schema":`, f.Schema).quoted(`,"id":`, f.ID).quoted(`,"site":`, f.Site)
	if f.Name != "" {
		t = t.quoted(`,"name":`, f.Name)
	}
	t = t.quoted(`,"origin":`, f.Origin).quoted(`,"step":`, f.Step)
	t = t.quoted(`,"model":{"kind":`, f.Model.Kind).whole(`,"order":`, f.Model.Order).whole(`,"periods":`, f.Model.Periods)
	t = list(t.raw(`},"forecasts":`), f.Forecasts, (*Prediction).write)
	t = list(t.raw(`,"observed":`), f.Observed, (*Observed).write)
	if r := f.Record; r != nil {
		t = list(t.whole(`,"record":{"forecasts":`, r.Forecasts).raw(`,"coverage":`), r.Coverage, (*Coverage).write)
		t = t.optional(`,"skill":`, r.Skill).raw("}")
	}
	if s := f.Stability; s != nil {
		t = t.number(`,"stability":{"spectral_radius":`, s.SpectralRadius).number(`,"interaction_share":`, s.InteractionShare)
		t = t.number(`,"reactivity":`, s.Reactivity).raw("}")
	}
	if c := f.Coherence; c != nil {
		t = t.number(`,"coherence":{"r":`, c.R).number(`,"entropy":`, c.Entropy).raw("}")
	}
	return t.raw("}")
}

func (p *Prediction) write(t text) text {
	t = t.quoted(`{"species":`, p.Species).whole(`,"lead":`, p.Lead).quoted(`,"start":`, p.Start)
	t = t.number(`,"median":`, p.Median).number(`,"mean":`, p.Mean)
	return list(t.raw(`,"intervals":`), p.Intervals, (*Interval).write).optional(`,"exceedance":`, p.Exceedance).raw("}")
}

func (i *Interval) write(t text) text {
	return t.number(`{"level":`, i.Level).number(`,"lower":`, i.Lower).number(`,"upper":`, i.Upper).raw("}")
}

func (o *Observed) write(t text) text {
	t = t.quoted(`{"species":`, o.Species).quoted(`,"start":`, o.Start)
	return t.number(`,"rate":`, o.Rate).optional(`,"threshold":`, o.Threshold).raw("}")
}

func (c *Coverage) write(t text) text {
	return t.number(`{"level":`, c.Level).number(`,"covered":`, c.Covered).raw("}")
}

// text is JSON being written. Each method appends a prefix and a value.
type text []byte

func list[T any](t text, elements []T, write func(*T, text) text) text {
	if elements == nil {
		return t.raw("null")
	}
	t = append(t, '[')
	for i := range elements {
		if i > 0 {
			t = append(t, ',')
		}
		t = write(&elements[i], t)
	}
	return append(t, ']')
}

func (t text) raw(s string) text { return append(t, s...) }

func (t text) whole(prefix string, n int) text { return strconv.AppendInt(t.raw(prefix), int64(n), 10) }

func (t text) quoted(prefix, s string) text {
	t = t.raw(prefix)
	for i := range len(s) {
		if c := s[i]; c < ' ' || c > '~' || c == '"' || c == '\\' || c == '<' || c == '>' || c == '&' {
			escaped, _ := json.Marshal(s) // A string always encodes.
			return append(t, escaped...)
		}
	}
	return append(append(append(t, '"'), s...), '"')
}

func (t text) optional(prefix string, x *float64) text {
	if x == nil {
		return t
	}
	return t.number(prefix, *x)
}

func (t text) number(prefix string, x float64) text {
	t = t.raw(prefix)
	if x == 0 {
		return append(t, '0')
	}
	if places, power, ok := decimals(x); ok && x >= 1e-6 {
		if scaled := uint32(x*power + 0.5); float64(scaled)/power == x {
			return t.decimal(scaled, places)
		}
	}
	if size := math.Abs(x); size >= 1e-6 && size < 1e21 {
		return strconv.AppendFloat(t, x, 'f', -1, 64)
	}
	t = strconv.AppendFloat(t, x, 'e', -1, 64)
	if n := len(t); t[n-4] == 'e' && t[n-2] == '0' {
		t = append(t[:n-2], t[n-1]) // encoding/json writes e-07 as e-7.
	}
	return t
}

// decimal appends n/10^places, without trailing zeros.
func (t text) decimal(n uint32, places int) text {
	for places > 0 && n%10 == 0 {
		n, places = n/10, places-1
	}
	var room [16]byte
	at := len(room)
	for ; n > 0 || places >= 0; n, places = n/10, places-1 {
		if places == 0 && at < len(room) {
			at--
			room[at] = '.'
		}
		at--
		room[at] = '0' + byte(n%10)
	}
	return append(t, room[at:]...)
}
