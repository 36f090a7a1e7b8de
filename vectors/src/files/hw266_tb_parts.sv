// The parts of hw266's vector testbenches. They use little SystemVerilog, so that any simulator takes them.

// A hex file, one beat a line, and the pace at which +stall lets it move.
module hw266_tb_file #(
    parameter File = "",
    parameter integer Width = 1,
    parameter integer Beats = 0
) (
    input  wire             clk_i,
    input  wire [     31:0] index_i,
    output wire [Width-1:0] beat_o,
    output reg              willing_o
);
  // The extra bit stays set in a word that the file does not fill.
  reg [Width:0] beats[0:Beats];
  reg [31:0] noise;
  reg stall;
  string folder, path;

  initial begin
    if (!$value$plusargs("vectors=%s", folder)) folder = ".";
    path = $sformatf("%s/%s", folder, File);
    for (integer i = 0; i <= Beats; i = i + 1) beats[i] = {1'b1, {Width{1'b0}}};
    if (Beats > 0) $readmemh(path, beats, 0, Beats - 1);
    for (integer i = 0; i < Beats; i = i + 1) begin
      if (beats[i][Width] !== 1'b0) $fatal(1, "FAIL: %s has no line %0d of %0d", path, i + 1, Beats);
    end

    stall = $test$plusargs("stall") != 0;
    if (!$value$plusargs("seed=%d", noise)) noise = 1;
    // Each file gets a sequence of its own.
    noise = noise * 32'd2654435761 + Width * 32'd40503 + Beats;
    willing_o = 1'b0;
  end

  assign beat_o = beats[index_i][Width-1:0];

  always @(posedge clk_i) begin
    noise <= noise * 32'd1664525 + 32'd1013904223;
    willing_o <= !stall || noise[31];
  end
endmodule

// Offers the beats of a file to an input of the design, but no more than limit_i in all.
module hw266_tb_source #(
    parameter File = "",
    parameter integer Width = 1,
    parameter integer Beats = 0
) (
    input  wire             clk_i,
    input  wire             rst_ni,
    output wire             valid_o,
    input  wire             ready_i,
    output wire [Width-1:0] beat_o,
    input  wire [     31:0] limit_i,
    output wire [     31:0] count_o,
    output wire             done_o
);
  integer sent = 0;
  reg offered = 1'b0;
  wire willing;

  hw266_tb_file #(File, Width, Beats) u_file (clk_i, sent, beat_o, willing);

  assign done_o  = sent == Beats;
  assign count_o = sent;
  assign valid_o = rst_ni && count_o < limit_i && (willing || offered);

  always @(posedge clk_i) begin
    if (rst_ni && ready_i !== 1'b0 && ready_i !== 1'b1) $fatal(1, "FAIL: ready is unknown for %s", File);
    offered <= valid_o && !ready_i;
    if (valid_o && ready_i) sent <= sent + 1;
  end
endmodule

// Compares the beats on an output of the design with those of a file.
module hw266_tb_sink #(
    parameter File = "",
    parameter integer Width = 1,
    parameter integer Beats = 0
) (
    input  wire             clk_i,
    input  wire             rst_ni,
    input  wire             valid_i,
    output wire             ready_o,
    input  wire [Width-1:0] beat_i,
    output wire [     31:0] count_o,
    output wire             done_o
);
  integer received = 0;
  reg offered = 1'b0;
  wire [Width-1:0] expected;

  hw266_tb_file #(File, Width, Beats) u_file (clk_i, received, expected, ready_o);

  assign done_o  = received == Beats;
  assign count_o = received;

  // A stalled beat is compared in every cycle, so it cannot change unseen.
  always @(posedge clk_i) begin
    if (rst_ni) begin
      if (valid_i !== 1'b0 && valid_i !== 1'b1) $fatal(1, "FAIL: valid is unknown at %s line %0d", File, received + 1);
      else if (offered && !valid_i) $fatal(1, "FAIL: valid fell before ready at %s line %0d", File, received + 1);
      else if (valid_i && done_o) $fatal(1, "FAIL: an extra beat after the end of %s: %h", File, beat_i);
      else if (valid_i && beat_i !== expected) begin
        $fatal(1, "FAIL: %s line %0d: expected %h, got %h", File, received + 1, expected, beat_i);
      end
      offered <= valid_i && !ready_o;
      if (valid_i && ready_o) received <= received + 1;
    end
  end
endmodule

// Clock, reset, watchdog and verdict.
module hw266_tb_control (
    output reg  clk_o,
    output reg  rst_no,
    input  wire moved_i,
    input  wire done_i
);
  localparam integer ResetCycles = 8;
  // How long to look for extra beats after the last expected one.
  localparam integer DrainCycles = 1024;

  integer cycles = 0, quiet = 0, watchdog;

  initial begin
    if (!$value$plusargs("watchdog=%d", watchdog)) watchdog = 100000;
    rst_no = 1'b0;
    clk_o  = 1'b0;
    forever #5 clk_o = !clk_o;
  end

  always @(negedge clk_o) rst_no <= cycles >= ResetCycles;

  always @(posedge clk_o) begin
    cycles <= cycles + 1;
    quiet  <= !rst_no || moved_i ? 0 : quiet + 1;
    if (done_i && quiet == DrainCycles) begin
      $display("PASS: every beat matches, %0d cycles", cycles - quiet - ResetCycles);
      $finish;
    end else if (!done_i && quiet >= watchdog) begin
      $fatal(1, "FAIL: no transfer for %0d cycles, with beats still due", quiet);
    end
  end
endmodule
