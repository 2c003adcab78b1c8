// The C interface that model.rs calls. ports.inc lists the top module's ports.
#include <string>

#include "Vtop.h"
#include "verilated.h"
#if VM_TRACE
#include "verilated_vcd_c.h"
#endif

namespace {

struct Instance {
    VerilatedContext context;
    Vtop* top = nullptr;
    bool has_started = false;
#if VM_TRACE
    VerilatedVcdC waveform;
#endif
};

struct Port {
    const char* name;
    void* value;
    uint32_t bits;
    uint32_t is_input;
};

// $readmemh runs in the first evaluation, on the thread that makes the model.
thread_local std::string memory_file;

}  // namespace

#define EXPORT extern "C" __attribute__((visibility("default")))

extern "C" const char* camgate_memory_file() { return memory_file.c_str(); }

EXPORT Instance* model_create(int seed, const char* memory, const char* waveform) {
    auto* instance = new Instance;
    Verilated::threadContextp(&instance->context);
    instance->context.threads(1);
    instance->context.randReset(2);
    instance->context.randSeed(seed);
    instance->context.traceEverOn(VM_TRACE);
    instance->top = new Vtop(&instance->context, "");
    memory_file = memory;
#if VM_TRACE
    instance->top->trace(&instance->waveform, 99);
    instance->waveform.open(waveform);
#endif
    return instance;
}

EXPORT bool model_port(Instance* instance, uint32_t index, Port* port) {
    Vtop* top = instance->top;
    const Port ports[] = {
#include "ports.inc"
    };
    if (index >= sizeof ports / sizeof *ports) return false;
    *port = ports[index];
    return true;
}

void Vtop___024root___eval(Vtop___024root*);

// After the first time, this skips Verilator's bookkeeping for threads, which a model with one does not need.
EXPORT void model_evaluate(Instance* instance) {
    if (instance->has_started) return Vtop___024root___eval(instance->top->rootp);
    instance->top->eval_step();
    instance->has_started = !VM_TRACE;
}

EXPORT void model_record(Instance* instance, uint64_t picoseconds) {
#if VM_TRACE
    instance->waveform.dump(picoseconds);
#endif
}

EXPORT void model_destroy(Instance* instance) {
    Verilated::threadContextp(&instance->context);
#if VM_TRACE
    instance->waveform.close();
#endif
    delete instance->top;
    delete instance;
}
