package taskfile

import (
	"fmt"
	"strings"
	"testing"
)

func BenchmarkReadGeoJSON(b *testing.B) {
	features := make([]string, 10_000)
	for i := range features {
		features[i] = featureOf(fmt.Sprintf(`"name":"mast %d","radius":12.5`, i), fmt.Sprintf(`{"type":"Point","coordinates":[8.%05d,47.%05d]}`, i, i*7%9973))
	}
	data := []byte(`{"type":"FeatureCollection","features":[` + strings.Join(features, ",") + "]}")
	b.ReportAllocs()
	for b.Loop() {
		if _, err := Read(data, Options{}); err != nil {
			b.Fatal(err)
		}
	}
}
