using System.Collections.Concurrent;
using System.Net.Http.Json;
using System.Text.Json.Nodes;
using EdgeEcg.Analysis;
using EdgeEcg.Devices;
using EdgeEcg.Monitor.Settings;
using EdgeEcg.Monitor.Tests.LocalPage;
using EdgeEcg.Signals;
using static EdgeEcg.Monitor.Tests.Hearts;

namespace EdgeEcg.Monitor.Tests.Screening;

public sealed class ScreeningHostTests
{
    private static CancellationToken Token => TestContext.Current.CancellationToken;

    [Fact]
    public async Task Of_all_that_a_whole_monitor_sees_only_the_entered_persons_recording_reaches_the_outbox()
    {
        using var state = new TempFolder();
        using var stop = new CancellationTokenSource();
        using var frontEnd = new FedFrontEnd();
        var (heard, listening) = (new Listener(), new TaskCompletionSource<Uri>());
        var settings = new MonitorSettings
        {
            State = state.Path,
            Profile = Profile.Clinic,
            Model = Assessor.RulesOnly,
            Page = new() { Urls = "http://127.0.0.1:0", OnListening = listening.SetResult },
        };
        var running = Task.Run(() => new MonitorHost(settings, () => frontEnd, heard).RunAsync(stop.Token), Token);
        await Listener.Until(() => listening.Task.IsCompleted);
        using var client = PageBench.Client(await listening.Task);

        frontEnd.Feed(Frames(Fibrillation(23)));
        await Until(desk => (bool)desk["goodLeads"]!);
        await Act("enter");
        await Act("record");
        frontEnd.Feed(Frames(Fibrillation(20)));
        await Until(desk => (bool?)desk["result"]?["inOutbox"] == true);
        await stop.CancelAsync();

        Assert.Equal(1, (await running).Waiting);
        var record = Assert.Single(heard.Flagged);
        Assert.Equal(("P-1", 10.0), (record.PersonId, record.Waveform.Seconds));

        async Task<JsonNode> Desk() => (await client.GetFromJsonAsync<JsonNode>("/api/state", Token))!["desk"]!;

        async Task Act(string action)
        {
            var command = new { step = (string?)(await Desk())["step"], id = "P-1", ageYears = 70, sex = "Male" };
            (await client.PostAsJsonAsync($"/api/desk/{action}", command, Token)).EnsureSuccessStatusCode();
        }

        Task Until(Func<JsonNode, bool> holds) => Listener.Until(() => holds(Desk().GetAwaiter().GetResult()));
    }

    /// <summary>A live front end that gives what the test feeds it, when it does.</summary>
    private sealed class FedFrontEnd : IFrontEnd
    {
        private readonly BlockingCollection<Frame[]> _blocks = [];

        public Montage Montage => Montage.TwelveLead;

        public double RateHz => SampleClock.RateHz;

        public long SamplesLost => 0;

        public void Feed(Frame[] frames) => Array.ForEach([.. frames.Chunk(50)], _blocks.Add);

        public void Start(CancellationToken cancellationToken = default)
        {
        }

        public FrameBlock Read(Span<Frame> frames, CancellationToken cancellationToken = default)
        {
            if (!_blocks.TryTake(out var block, Timeout.Infinite, cancellationToken))
            {
                return default;
            }

            block.CopyTo(frames);
            return new(block.Length, Electrodes.None);
        }

        public void StopAcquiring() => _blocks.CompleteAdding();

        public void Dispose() => _blocks.Dispose();
    }
}
