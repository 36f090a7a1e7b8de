// The only code that sees Verilator. It is compiled for each design, with that design's channels.h.
#include "dut.h"

#include "Vdut.h"
#include "verilated.h"
#if VM_COVERAGE
#include <stdlib.h>
#include <unistd.h>

#include "verilated_cov.h"
#endif
#if VM_TRACE
#include "verilated_fst_c.h"
#endif

namespace hw266::dut {
namespace {
constexpr uint64_t kHalfPeriodNs = 5;

VerilatedContext* context;
Vdut* top;
#if VM_TRACE
VerilatedFstC* trace;
#endif

// Verilator may call $stop before it prints the reason, so the design gets to finish its evaluation.
struct {
    const char *kind, *file;
    int line, calls;
} stop;
constexpr int kMostStopCalls = 100;

void stop_if_asked() {
    if (stop.calls) design_stopped(stop.kind, stop.file, stop.line, "");
}

void ask_to_stop(const char* kind, const char* file, int line) {
    if (!stop.calls) stop = {kind, file, line, 0};
    if (++stop.calls == kMostStopCalls) stop_if_asked();
}

void dump() {
#if VM_TRACE
    if (trace) trace->dump(context->time());
#endif
}
}  // namespace

std::vector<Ports> create(PowerUp power_up, uint64_t seed, [[maybe_unused]] const char* waves) {
    context = new VerilatedContext;
    const char* no_arguments[] = {"hw266"};
    context->commandArgs(1, no_arguments);
    context->randReset(static_cast<int>(power_up));
    // To Verilator, 0 means a different seed in every run.
    context->randSeed(static_cast<int>(seed % 0x7ffffffe) + 1);
    context->assertOn(false);
    context->traceEverOn(VM_TRACE);
    top = new Vdut{context};
    top->rst_ni = 0;
#if VM_TRACE
    if (*waves) {
        trace = new VerilatedFstC;
        top->trace(trace, 99);
        trace->open(waves);
    }
#endif
    return {
#define CHANNEL(is_input, bits, valid, ready, data) {is_input, bits, &top->valid, &top->ready, &top->data, sizeof top->data},
#include "channels.h"
    };
}

std::optional<AxiPorts> axi_ports() {
#ifdef READS_MEMORY
    return AxiPorts{&top->axi_arvalid_o, &top->axi_arready_i, &top->axi_arid_o,   &top->axi_arlen_o,  &top->axi_arsize_o,
                    &top->axi_arburst_o, &top->axi_rvalid_i,  &top->axi_rready_o, &top->axi_rid_i,    &top->axi_rresp_i,
                    &top->axi_rlast_i,   &top->axi_araddr_o,  &top->axi_rdata_i[0]};
#else
    return {};
#endif
}

void release_reset() {
    top->rst_ni = 1;
    context->assertOn(true);
}

void clock(bool level) {
    top->clk_i = level;
    design_is_running = 1;
    top->eval();
    design_is_running = 0;
    stop_if_asked();
    dump();
    context->timeInc(kHalfPeriodNs);
}

void run_final_blocks() {
    design_is_running = 1;
    top->final();
    design_is_running = 0;
    stop_if_asked();
#if VM_COVERAGE
    const std::string suffix = ".dat";
    std::string path = std::string(getenv("HW266_COVERAGE_DIR")) + "/XXXXXX" + suffix;
    // If this fails, so does the write, which then names the path.
    close(mkstemps(path.data(), suffix.size()));
    context->coveragep()->write(path.c_str());
#endif
}

void close_waves() {
    dump();
#if VM_TRACE
    if (trace) trace->close();
#endif
}
}  // namespace hw266::dut

// Verilator's own versions of these would abort, or carry on as if nothing had happened.
void vl_finish(const char* file, int line, const char*) { hw266::dut::ask_to_stop("finish", file, line); }

void vl_stop(const char* file, int line, const char*) { hw266::dut::ask_to_stop("stop", file, line); }

void vl_fatal(const char* file, int line, const char*, const char* message) {
    hw266::design_stopped("fatal", file, line, message);
}
