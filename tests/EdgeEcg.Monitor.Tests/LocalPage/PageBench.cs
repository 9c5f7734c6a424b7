using System.Collections.Concurrent;
using System.Net.Http.Json;
using System.Text.Json.Nodes;
using EdgeEcg.Analysis;
using EdgeEcg.Devices.Emulation;
using EdgeEcg.Formats.Flagged;
using EdgeEcg.Monitor.Flagging;
using EdgeEcg.Monitor.LocalPage;
using EdgeEcg.Monitor.Settings;
using EdgeEcg.Signals;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Time.Testing;

namespace EdgeEcg.Monitor.Tests.LocalPage;

/// <summary>The page's services on loopback, with a signal and a clock that the test moves by hand.</summary>
internal sealed class PageBench : IAsyncDisposable
{
    public const Electrodes AllOff = (Electrodes)0x1FF;

    private readonly TaskCompletionSource<Uri> _listening = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly IHostedService[] _services;
    private readonly WindowCutter _cutter;
    private bool _stopped;

    public PageBench(MonitorSettings settings, Func<EcgWindow, Assessment>? assess = null, Montage? montage = null)
    {
        var page = settings.Page with
        {
            Urls = settings.Page.Urls ?? "http://127.0.0.1:0",
            OnListening = address => _listening.TrySetResult(address),
        };
        Board = new(settings with { Page = page }, montage ?? Montage.TwelveLead, Time, Log.Enqueue)
        {
            Assess = assess ?? new Assessor(new()).Assess,
        };
        Board.RecordMade += Told.Enqueue;
        _cutter = new(Board.Montage, Patient.Unknown, window => Board.Tell(
            new JudgedWindow(new(window.StartSample, window.EndSample), window.Beats, Board.Assess(window))));
        _services = [.. PageServices.For(Board)];
        foreach (var service in _services)
        {
            service.StartAsync(CancellationToken.None).GetAwaiter().GetResult();
        }
    }

    public FakeTimeProvider Time { get; } = new(new DateTimeOffset(2026, 3, 9, 10, 30, 0, TimeSpan.Zero));

    public Switchboard Board { get; }

    public ConcurrentQueue<string> Log { get; } = [];

    public ConcurrentQueue<FlaggedRecord> Told { get; } = [];

    public Task<Uri> Listening => _listening.Task.WaitAsync(TimeSpan.FromMinutes(1));

    /// <summary>The device's own browser; or, at an https address, a phone that has accepted the certificate.</summary>
    public static HttpClient Client(Uri address)
    {
        var handler = new HttpClientHandler
        {
            UseProxy = false,
            ServerCertificateCustomValidationCallback = (request, _, _, _) => request.RequestUri!.IsLoopback,
        };
        var client = new HttpClient(handler) { BaseAddress = address };
        client.DefaultRequestHeaders.Add("Origin", address.GetLeftPart(UriPartial.Authority));
        return client;
    }

    public async Task<JsonNode> GetAsync(string path = "/api/state")
    {
        using var client = Client(await Listening);
        return (await client.GetFromJsonAsync<JsonNode>(path))!;
    }

    /// <summary>Null when it was accepted, or else the problem.</summary>
    public async Task<string?> PostAsync(string path, object command)
    {
        using var client = Client(await Listening);
        using var response = await client.PostAsJsonAsync(path, command);
        return response.IsSuccessStatusCode
            ? null
            : (string?)(await response.Content.ReadFromJsonAsync<JsonNode>())!["problem"];
    }

    public void Play(HeartSegment heart, Electrodes off = Electrodes.None) => Play(Hearts.Frames(heart), off);

    public void Play(Frame[] frames, Electrodes off = Electrodes.None)
    {
        foreach (var block in frames.Chunk(130))
        {
            Board.Tell(_cutter.Position, block, off);
            _cutter.Push(block, off);
        }
    }

    public async ValueTask DisposeAsync()
    {
        foreach (var service in _stopped ? [] : Enumerable.Reverse(_services))
        {
            await service.StopAsync(CancellationToken.None);
            (service as IDisposable)?.Dispose();
        }

        _stopped = true;
    }
}
