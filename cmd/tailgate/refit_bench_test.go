package main

import (
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"testing"
	"time"
)

// BenchmarkRefit runs 'fit --model paper-rs' on a study of simulated participants, in a process of its own.
// The target for 1,000 is 3 minutes and 300 MB on two cores.
func BenchmarkRefit(b *testing.B) {
	folder := b.TempDir()
	program, db, trainOnly := builtProgram(b), filepath.Join(folder, "study.db"), filepath.Join(folder, "train.toml")
	if err := os.WriteFile(trainOnly, []byte(`phases = [{ role = "train" }]`), 0o600); err != nil {
		b.Fatal(err)
	}
	recorded := 0
	for _, participants := range []int{100, 1000} {
		b.Run(strconv.Itoa(participants), func(b *testing.B) {
			for ; recorded < participants; recorded++ {
				id := strconv.Itoa(recorded)
				if execute(b.Context(), []string{"--db", db, "run", id, "--seed", id, "--headless", "--no-fit", "--no-backup", "--protocol", trainOnly}, nil, io.Discard, io.Discard) != 0 {
					b.Fatalf("participant %s was not recorded", id)
				}
			}
			for b.Loop() {
				b.ReportMetric(peakMemoryMB(b, exec.Command(program, "--db", db, "fit", "--model", "paper-rs", "--force")), "peak-MB")
			}
		})
	}
}

// BenchmarkHourOfRoad imports an hour of simulated car following, then fits and scores the default models,
// each in a process of its own. The target is a minute and 500 MB.
func BenchmarkHourOfRoad(b *testing.B) {
	program, recording := builtProgram(b), roadCSV(b, "hour", 1.2, [2]int{0, 3600})
	for b.Loop() {
		db := filepath.Join(b.TempDir(), "study.db")
		b.ReportMetric(max(peakMemoryMB(b, exec.Command(program, "--db", db, "import", recording)), peakMemoryMB(b, exec.Command(program, "--db", db, "eval"))), "peak-MB")
	}
}

func builtProgram(b *testing.B) string {
	program := filepath.Join(b.TempDir(), "tailgate")
	if output, err := exec.Command("go", "build", "-o", program, ".").CombinedOutput(); err != nil {
		b.Fatalf("%v: %s", err, output)
	}
	return program
}

// peakMemoryMB runs a program and watches its peak resident size, which only Linux tells. The size that wait
// reports would count this process's own, which a child inherits.
func peakMemoryMB(b *testing.B, program *exec.Cmd) (peakMB float64) {
	if err := program.Start(); err != nil {
		b.Fatal(err)
	}
	ended := make(chan error)
	go func() { ended <- program.Wait() }()
	highWater := regexp.MustCompile(`VmHWM:\s*(\d+) kB`)
	for {
		select {
		case err := <-ended:
			if err != nil {
				b.Fatal(err)
			}
			return peakMB
		case <-time.After(20 * time.Millisecond):
			status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", program.Process.Pid))
			if match := highWater.FindSubmatch(status); match != nil {
				kilobytes, _ := strconv.Atoi(string(match[1]))
				peakMB = float64(kilobytes) / 1000
			}
		}
	}
}
