using EdgeEcg.Monitor.Storing;
using EdgeEcg.Signals;

namespace EdgeEcg.Monitor.Tests.Storing;

public sealed class ClerkTests
{
    [Fact]
    public async Task Stopped_at_once_it_still_does_its_last_round()
    {
        using var state = new TempFolder();
        using var store = new DeviceStore(state.Path, new TestMachine().Machine, Assert.Fail, isHeld: true);
        var board = new Switchboard(new(), Montage.TwelveLead, TimeProvider.System, Assert.Fail);
        for (var i = 0; i < 10; i++)
        {
            var worked = false;
            using var clerk = new Clerk(board, store) { OnRound = () => worked = true };

            await clerk.StartAsync(CancellationToken.None);
            await clerk.StopAsync(CancellationToken.None);

            Assert.True(worked);
        }
    }
}
