using System.Buffers.Binary;
using System.IO.Compression;
using System.Net;
using System.Security.Cryptography;
using EdgeEcg.Clinic.Access;
using EdgeEcg.Clinic.Fleet;
using EdgeEcg.Formats.Flagged;
using static EdgeEcg.Clinic.Tests.TestClinic;

namespace EdgeEcg.Clinic.Tests;

public sealed class LimitTests : IAsyncLifetime
{
    private const int MostTries = 2000;
    private static readonly Allowance Small = new(3, 1);

    private readonly TempFolder _folder = new();
    private ClinicServer _server = null!;

    private static byte[] Urgent => (SampleRecords.New(1) with { Urgency = Urgency.Urgent }).Bytes();

    public async ValueTask InitializeAsync() => _server = await ClinicServer.StartAsync(new()
    {
        StateFolder = _folder["state"],
        Urls = "http://127.0.0.1:0",
        RateLimits = new() { Device = Small, Staff = Small, Stranger = Small, Guesses = Small },
    });

    public async ValueTask DisposeAsync()
    {
        await _server.DisposeAsync();
        _folder.Dispose();
    }

    [Fact]
    public async Task Floods_from_its_own_address_and_of_its_own_status_do_not_turn_a_devices_urgent_record_away()
    {
        using HttpClient stranger = Client(null), impostor = Client("ecg_wrong"), neighbour = await DeviceAsync("next");
        using var device = await DeviceAsync("pi");

        await FloodAsync(() => stranger.PostAsync(FleetApi.EnrolRoute, null));
        await FloodAsync(() => stranger.PostAsync("/sign-in", null));
        await FloodAsync(() => UploadAsync(impostor, []));
        await FloodAsync(() => UploadAsync(neighbour, []));
        await FloodAsync(() => device.PostAsync(FleetApi.StatusRoute, null));

        Assert.Equal(HttpStatusCode.Created, (await UploadAsync(device, Urgent)).StatusCode);
        Assert.Equal(HttpStatusCode.OK, (await stranger.GetAsync("/healthz")).StatusCode);
    }

    [Fact]
    public async Task A_device_that_has_used_its_allowance_gets_in_by_waiting_as_it_is_told()
    {
        using var device = await DeviceAsync("pi");
        var response = await FloodAsync(() => UploadAsync(device, []));

        for (var tries = 0; response.Headers.RetryAfter?.Delta is { } wait && tries < 300; tries++)
        {
            await Task.Delay(wait);
            response = await UploadAsync(device, Urgent);
        }

        Assert.Equal(HttpStatusCode.Created, response.StatusCode);
    }

    [Fact]
    public async Task A_small_record_that_unpacks_to_a_huge_one_is_refused_whether_or_not_it_says_so()
    {
        using var device = await DeviceAsync("pi");
        var (huge, packed) = (new byte[64 << 20], new byte[1 << 20]);
        Assert.True(BrotliEncoder.TryCompress(huge, packed, out var length, quality: 2, window: 24));

        foreach (var (stated, cause) in new[] { (huge.Length, "are over"), (1000, "size that it states") })
        {
            byte[] record = [.. Urgent[..16], .. packed[..length]];
            BinaryPrimitives.WriteInt32LittleEndian(record.AsSpan(12), stated);
            var response = await UploadAsync(device, [.. record, .. SHA256.HashData(record)]);
            Assert.Equal(HttpStatusCode.BadRequest, response.StatusCode);
            Assert.Contains(cause, await response.Content.ReadAsStringAsync());
        }
    }

    /// <summary>Asks until it is refused, which must be for a second only.</summary>
    private static async Task<HttpResponseMessage> FloodAsync(Func<Task<HttpResponseMessage>> ask)
    {
        var response = await ask();
        for (var tries = 0; response.StatusCode != HttpStatusCode.TooManyRequests && tries < MostTries; tries++)
        {
            response = await ask();
        }

        Assert.Equal(
            (HttpStatusCode.TooManyRequests, TimeSpan.FromSeconds(1)),
            (response.StatusCode, response.Headers.RetryAfter?.Delta));
        return response;
    }

    private async Task<HttpClient> DeviceAsync(string name) => Client(await _server.State.AddDeviceAsync(name));

    private HttpClient Client(string? token) => new(new SocketsHttpHandler { UseProxy = false })
    {
        BaseAddress = _server.Address,
        DefaultRequestHeaders = { Authorization = token is null ? null : new("Bearer", token) },
    };
}
