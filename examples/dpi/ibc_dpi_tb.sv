// A testbench of your own for the block `ibc`, fed by the live model. A sequence pulls jobs into queues, drivers empty
// the queues of the inputs, and a scoreboard that of the output.
//
//   +stream=FILE, or +recipe=NAME and +seed=N
module ibc_dpi_tb;
  import hw266_dpi_pkg::*;
  import hw266_ibc_pkg::*;

  localparam int QueuedJobs = 16, WatchdogCycles = 100_000;

  logic clk_i = 1'b0, rst_ni = 1'b0;
  logic cmd_valid_i = 1'b0, recon_valid_i = 1'b0, pred_ready_i = 1'b1, cmd_ready_o, recon_ready_o, pred_valid_o;
  cmd_t cmd_i;
  recon_t recon_i;
  pred_t pred_o;

  hw266_ibc dut (.*);

  chandle source;
  cmd_t commands[$];
  recon_t blocks[$];
  pred_t expected[$];
  string places[$];
  bit has_jobs = 1'b1;
  int compared = 0, quiet_cycles = 0;

  function automatic void open_source();
    string name = "tour";
    longint unsigned seed = 1;
    if ($value$plusargs("stream=%s", name) != 0) begin
      source = hw266_open(name, "ibc", 0);
    end else begin
      if ($value$plusargs("recipe=%s", name) == 0) name = "tour";
      if ($value$plusargs("seed=%d", seed) == 0) seed = 1;
      source = hw266_generate(name, seed, "ibc");
    end
    hw266_check(source);
  endfunction

  function automatic void queue_job();
    int cmd = hw266_channel(source, "cmd"), recon = hw266_channel(source, "recon"), pred = hw266_channel(source, "pred");
    for (int i = 0; i < hw266_beats(source, cmd); i++) commands.push_back(cmd_t'(hw266_get(source, cmd, i)));
    for (int i = 0; i < hw266_beats(source, recon); i++) blocks.push_back(recon_t'(hw266_get(source, recon, i)));
    for (int i = 0; i < hw266_beats(source, pred); i++) begin
      expected.push_back(pred_t'(hw266_get(source, pred, i)));
      places.push_back(hw266_where(source));
    end
  endfunction

  function automatic void score();
    if (expected.size() == 0) $fatal(1, "FAIL: an output that no job asked for");
    if (pred_o !== expected[0]) $fatal(1, "FAIL: %s: expected %h, got %h", places[0], expected[0], pred_o);
    expected.delete(0);
    places.delete(0);
    compared++;
  endfunction

  // One clock cycle. Inputs change while the clock is low.
  task automatic cycle();
    cmd_valid_i = commands.size() > 0;
    recon_valid_i = blocks.size() > 0;
    if (cmd_valid_i) cmd_i = commands[0];
    if (recon_valid_i) recon_i = blocks[0];
    #5 quiet_cycles++;
    if (cmd_valid_i && cmd_ready_o) commands.delete(0);
    if (recon_valid_i && recon_ready_o) blocks.delete(0);
    if (rst_ni && pred_valid_o) score();
    if ((cmd_valid_i && cmd_ready_o) || (recon_valid_i && recon_ready_o) || pred_valid_o) quiet_cycles = 0;
    if (quiet_cycles > WatchdogCycles) $fatal(1, "FAIL: the design hangs");
    clk_i = 1'b1;
    #5 clk_i = 1'b0;
  endtask

  initial begin
    open_source();
    repeat (4) cycle();
    rst_ni = 1'b1;
    while (has_jobs || commands.size() + blocks.size() + expected.size() > 0) begin
      while (has_jobs && commands.size() < QueuedJobs) begin
        has_jobs = hw266_next_job(source);
        if (has_jobs) queue_job();
      end
      cycle();
    end
    hw266_close(source);
    $display("PASS: %0d beats", compared);
    $finish;
  end
endmodule
