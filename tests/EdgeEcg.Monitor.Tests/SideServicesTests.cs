using System.Collections.Concurrent;
using EdgeEcg.Signals;
using Microsoft.Extensions.Hosting;

namespace EdgeEcg.Monitor.Tests;

public sealed class SideServicesTests
{
    private readonly ConcurrentQueue<string> _steps = [];
    private readonly Switchboard _board = new(new(), Montage.TwelveLead, TimeProvider.System, _ => { });

    [Theory]
    [InlineData("make")]
    [InlineData("start")]
    [InlineData("run")]
    [InlineData("stop")]
    public async Task A_part_that_throws_is_a_named_fault_and_the_others_start_stop_and_are_disposed_of(string when)
    {
        await using (var side = new SideServices(_board) { Patience = TimeSpan.FromMinutes(5) })
        {
            side.Add("peripherals", _ => [new Service(_steps.Enqueue)]);
            side.Add("page", _ =>
            {
                FailAt("make");
                return [new Service(FailAt)];
            });
            await side.StartedAsync(CancellationToken.None);
            await Listener.Until(() => _steps.Contains("run") && (when == "stop" || !_board.Condition.Faults.IsEmpty));
        }

        Assert.Equal(["start", "run", "stop", "dispose"], _steps);
        var fault = Assert.Single(_board.Condition.Faults);
        Assert.Equal("page-failed", fault.Key);
        Assert.EndsWith("The port is taken.", fault.Value);

        void FailAt(string step) => _ = step == when ? throw new IOException("The port is taken.") : step;
    }

    [Fact]
    public async Task A_part_that_hangs_holds_up_neither_the_start_nor_the_stop()
    {
        var bus = new TaskCompletionSource();
        await using (var side = new SideServices(_board) { Patience = TimeSpan.FromMilliseconds(20) })
        {
            side.Add("peripherals", _ => [new Service(_ => bus.Task.Wait())]);
            await side.StartedAsync(CancellationToken.None);
        }

        bus.SetResult();
        Assert.Equal(["peripherals-failed"], _board.Condition.Faults.Keys);
    }

    private sealed class Service(Action<string> step) : BackgroundService
    {
        public override Task StartAsync(CancellationToken cancellationToken)
        {
            step("start");
            return base.StartAsync(cancellationToken);
        }

        public override Task StopAsync(CancellationToken cancellationToken)
        {
            step("stop");
            return base.StopAsync(cancellationToken);
        }

        public override void Dispose()
        {
            step("dispose");
            base.Dispose();
        }

        protected override Task ExecuteAsync(CancellationToken stoppingToken)
        {
            step("run");
            return Task.CompletedTask;
        }
    }
}
