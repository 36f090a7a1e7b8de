// The memory of hw266's vector testbenches: an AXI4 subordinate that answers reads from an image, and checks them.
// With +stall it also delays its answers at random, and mixes those of different IDs.
module hw266_tb_memory #(
    parameter BufferFile = "",
    parameter integer Buffers = 1,
    parameter ImageFile = "",
    parameter integer Lines = 1,
    // A line for each time that the memory is cleared, and one for the end: the beats up to then on each channel of
    // the design, the first lowest, and above them those of BufferFile.
    parameter LoadFile = "",
    parameter integer Loads = 1,
    parameter integer Channels = 1,
    parameter integer Latency = 1,
    parameter integer Outstanding = 1,
    parameter integer BurstBytes = 64,
    parameter integer BurstTime = 256  // in 256ths of a cycle
) (
    input wire clk_i,
    input wire rst_ni,

    input  wire [32*Channels-1:0] counts_i,  // the beats that have passed
    output wire [32*Channels-1:0] limits_o,  // those that may pass before the memory changes

    input  wire         axi_arvalid_i,
    output reg          axi_arready_o,
    input  wire [  7:0] axi_arid_i,
    input  wire [ 31:0] axi_araddr_i,
    input  wire [  7:0] axi_arlen_i,
    input  wire [  2:0] axi_arsize_i,
    input  wire [  1:0] axi_arburst_i,
    output reg          axi_rvalid_o,
    input  wire         axi_rready_i,
    output reg  [  7:0] axi_rid_o,
    output reg  [127:0] axi_rdata_o,
    output wire [  1:0] axi_rresp_o,
    output reg          axi_rlast_o
);
  localparam [1:0] Fixed = 2'd0, Incr = 2'd1, Wrap = 2'd2;

  // The extra bit stays set in a word that its file does not fill.
  reg [64:0] buffers[0:Buffers];
  reg [512:0] image[0:Lines];
  reg [32*Channels+32:0] loads[0:Loads];
  integer first_line[0:Buffers];

  // The reads in flight, the oldest first. Times are in 256ths of a cycle.
  reg [52:0] reads[0:Outstanding];  // as `request`
  integer beats_given[0:Outstanding];
  reg [63:0] start[0:Outstanding], duration[0:Outstanding];
  integer in_flight = 0, offered = 0, next_load = 0, first_buffer = 0, end_buffer = 0;
  reg [63:0] cycle = 0, dram_free = 0, bytes = 0;
  reg [52:0] waiting_request;
  reg [31:0] noise;
  reg stall, was_waiting = 1'b0, has_ended = 1'b0;
  reg [32*Channels-1:0] limits;
  string folder;

  wire [52:0] request = {axi_arid_i, axi_arburst_i, axi_arsize_i, axi_arlen_i, axi_araddr_i};

  assign axi_rresp_o = 2'b00;
  assign limits_o = limits;

  initial begin
    if (!$value$plusargs("vectors=%s", folder)) folder = ".";
    buffers[Buffers-1] = {1'b1, 64'd0};
    image[Lines-1] = {1'b1, 512'd0};
    loads[Loads] = {1'b1, {32 * Channels + 32{1'b0}}};
    $readmemh($sformatf("%s/%s", folder, BufferFile), buffers, 0, Buffers - 1);
    $readmemh($sformatf("%s/%s", folder, ImageFile), image, 0, Lines - 1);
    $readmemh($sformatf("%s/%s", folder, LoadFile), loads, 0, Loads);
    if (buffers[Buffers-1][64] !== 1'b0) $fatal(1, "FAIL: %s/%s has no line %0d", folder, BufferFile, Buffers);
    if (image[Lines-1][512] !== 1'b0) $fatal(1, "FAIL: %s/%s has no line %0d", folder, ImageFile, Lines);
    if (loads[Loads][32*Channels+32] !== 1'b0) $fatal(1, "FAIL: %s/%s has no line %0d", folder, LoadFile, Loads + 1);
    first_line[0] = 0;
    for (integer i = 0; i < Buffers; i = i + 1) first_line[i+1] = first_line[i] + {6'd0, buffers[i][57:32]};

    limits = loads[0][32*Channels-1:0];
    stall  = $test$plusargs("stall") != 0;
    if (!$value$plusargs("seed=%d", noise)) noise = 1;
    axi_arready_o = 1'b0;
    axi_rvalid_o  = 1'b0;
  end

  // The address of a beat of a read.
  function automatic [31:0] address_of(input [52:0] read, input integer beat);
    reg [31:0] size, wrapping;
    begin
      size = 32'd1 << read[42:40];
      wrapping = read[44:43] == Wrap ? size * ({24'd0, read[39:32]} + 1) - 1 : 32'hffffffff;
      address_of = read[31:0] & ~(size - 1);
      if (read[44:43] != Fixed) address_of = address_of & ~wrapping | (address_of + beat * size) & wrapping;
    end
  endfunction

  // The line of the image that holds an address, or -1.
  function automatic integer line_of(input [31:0] address);
    reg [31:0] offset;
    begin
      line_of = -1;
      for (integer i = first_buffer; i < end_buffer; i = i + 1) begin
        offset = (address - buffers[i][31:0]) >> 6;
        if (offset < {6'd0, buffers[i][57:32]}) line_of = first_line[i] + offset;
      end
    end
  endfunction

  task automatic accept;
    reg [31:0] address, lowest, highest, bursts;
    reg [63:0] earliest;
    begin
      if (^request === 1'bx) $fatal(1, "FAIL: AXI: a signal of AR is unknown");
      if (axi_arburst_i > Wrap) $fatal(1, "FAIL: AXI: ARBURST is the reserved 3");
      if (axi_arsize_i > 3'd4) $fatal(1, "FAIL: AXI: ARSIZE is wider than the bus");
      if (axi_arburst_i != Incr && axi_arlen_i > 8'd15) $fatal(1, "FAIL: AXI: only INCR has more than 16 beats");
      if (axi_arburst_i == Wrap && (axi_arlen_i == 0 || (axi_arlen_i & axi_arlen_i + 8'd1) != 0))
        $fatal(1, "FAIL: AXI: a WRAP burst has 2, 4, 8 or 16 beats");
      if (axi_arburst_i == Wrap && address_of(request, 0) != axi_araddr_i)
        $fatal(1, "FAIL: AXI: a WRAP burst is not aligned to ARSIZE");
      lowest  = 32'hffffffff;
      highest = 0;
      for (integer beat = 0; beat <= axi_arlen_i; beat = beat + 1) begin
        address = address_of(request, beat);
        if (address[31:12] != axi_araddr_i[31:12]) $fatal(1, "FAIL: AXI: a burst crosses a 4 KiB boundary");
        if (line_of(address) < 0) $fatal(1, "FAIL: read out of bounds at %h", address);
        if (address < lowest) lowest = address;
        if (address > highest) highest = address;
      end
      bursts = (highest + (32'd1 << axi_arsize_i) - 1) / BurstBytes - lowest / BurstBytes + 1;
      earliest = (cycle + {32'd0, Latency} + (stall && noise[30] ? {58'd0, noise[29:24]} : 64'd0)) << 8;
      reads[in_flight] = request;
      beats_given[in_flight] = 0;
      start[in_flight] = stall || earliest > dram_free ? earliest : dram_free;
      duration[in_flight] = {32'd0, bursts * BurstTime};
      dram_free = start[in_flight] + duration[in_flight];
      in_flight = in_flight + 1;
    end
  endtask

  task automatic pass_beat;
    begin
      bytes = bytes + (64'd1 << reads[offered][42:40]);
      beats_given[offered] = beats_given[offered] + 1;
      if (axi_rlast_o) begin
        in_flight = in_flight - 1;
        for (integer i = offered; i < in_flight; i = i + 1) begin
          reads[i] = reads[i+1];
          beats_given[i] = beats_given[i+1];
          start[i] = start[i+1];
          duration[i] = duration[i+1];
        end
      end
    end
  endtask

  // Offers a beat of the oldest read, or with +stall of any that is the oldest of its ID.
  task automatic offer;
    reg [31:0] address;
    reg [63:0] due;
    integer drawn;
    begin
      drawn   = stall && in_flight > 0 ? {16'd0, noise[23:8]} % in_flight : 0;
      offered = drawn;
      for (integer i = drawn; i >= 0; i = i - 1) if (reads[i][52:45] == reads[drawn][52:45]) offered = i;
      due = start[offered] + duration[offered] * beats_given[offered] / ({56'd0, reads[offered][39:32]} + 1);
      axi_rvalid_o <= 1'b0;
      if (in_flight > 0 && due >> 8 <= cycle + 1) begin
        address = address_of(reads[offered], beats_given[offered]);
        axi_rvalid_o <= 1'b1;
        axi_rid_o <= reads[offered][52:45];
        axi_rdata_o <= image[line_of(address)][128*address[5:4]+:128];
        axi_rlast_o <= beats_given[offered] == {24'd0, reads[offered][39:32]};
      end
    end
  endtask

  always @(posedge clk_i) begin
    noise = noise * 32'd1664525 + 32'd1013904223;
    if (rst_ni) begin
      if (^{axi_arvalid_i, axi_rready_i} === 1'bx) $fatal(1, "FAIL: AXI: ARVALID or RREADY is unknown");
      if (was_waiting && !axi_arvalid_i) $fatal(1, "FAIL: AXI: ARVALID fell before ARREADY");
      if (was_waiting && request !== waiting_request) $fatal(1, "FAIL: AXI: AR changed before ARREADY");
      was_waiting = axi_arvalid_i && !axi_arready_o;
      waiting_request = request;
      if (axi_rvalid_o && axi_rready_i) pass_beat;
      if (axi_arvalid_i && axi_arready_o) accept;
      if (!axi_rvalid_o || axi_rready_i) offer;
      axi_arready_o <= in_flight < Outstanding && (!stall || noise[31]);

      if (next_load < Loads && counts_i == limits && in_flight == 0 && !axi_arvalid_i) begin
        first_buffer = loads[next_load][32*Channels+:32];
        next_load = next_load + 1;
        end_buffer = loads[next_load][32*Channels+:32];
        limits <= loads[next_load][32*Channels-1:0];
      end
      if (next_load == Loads && counts_i == loads[Loads][32*Channels-1:0] && !has_ended) begin
        $display("%0d bytes were read from the memory", bytes);
        has_ended = 1'b1;
      end
      cycle = cycle + 1;
    end
  end
endmodule
