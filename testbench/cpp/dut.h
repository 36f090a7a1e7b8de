// What the driver needs from a Verilated design, and what it offers in return.
#pragma once

#include <csignal>
#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <optional>
#include <vector>

namespace hw266 {

struct Ports {
    bool is_input;
    unsigned bits;
    uint8_t* valid;
    uint8_t* ready;
    void* data;
    size_t data_bytes;
};

// The channels AR and R.
struct AxiPorts {
    uint8_t *arvalid, *arready, *arid, *arlen, *arsize, *arburst, *rvalid, *rready, *rid, *rresp, *rlast;
    uint32_t *araddr, *rdata;
};

// The values are those of Verilator's randReset.
enum class PowerUp { Zeros = 0, Ones = 1, Random = 2 };

namespace dut {
// Makes the design, in reset and with assertions off. `waves` is empty for no waveform.
std::vector<Ports> create(PowerUp power_up, uint64_t seed, const char* waves);
std::optional<AxiPorts> axi_ports();
void release_reset();
// Sets the clock and lets the design settle.
void clock(bool level);
void run_final_blocks();
void close_waves();
}  // namespace dut

// Set while the design's own code runs, and so never while the waveform is written.
inline volatile std::sig_atomic_t design_is_running;

// Adds the files that the design opened to the verdict.
void print_openings(FILE* out);

// The design ended the simulation itself.
[[noreturn]] void design_stopped(const char* kind, const char* file, int line, const char* message);

}  // namespace hw266
