using System.Collections.Concurrent;
using System.Net;
using System.Security.Cryptography;
using System.Text.Json;
using EdgeEcg.Clinic.Access;
using EdgeEcg.Clinic.Data;
using EdgeEcg.Clinic.Fleet;
using EdgeEcg.Clinic.Records;
using EdgeEcg.Formats.Flagged;
using EdgeEcg.Formats.Status;

namespace EdgeEcg.Clinic.Load;

internal sealed record Upload(int Device, string Id, bool Urgent, byte[] Bytes)
{
    public string Sha256 { get; } = Convert.ToHexStringLower(SHA256.HashData(Bytes));
}

/// <summary>Devices that behave as real ones do: each sends until it is answered, and then never again.</summary>
internal sealed class SimulatedFleet(LoadPlan plan, IReadOnlyList<Uri> replicas) : IDisposable
{
    public const string AtrialFibrillation = "164889003";

    private const int DevicesAtASite = 500;
    private const int UrgentOneIn = 50;

    // A real device waits far longer, which would only make the run longer.
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(200);

    private readonly string[] _tokens = [.. Enumerable.Range(0, plan.Devices).Select(_ => Tokens.New())];
    private readonly HttpClient _client = new(new SocketsHttpHandler { UseProxy = false, AllowAutoRedirect = false });
    private readonly ConcurrentDictionary<Uri, bool> _dead = new();
    private int _made;
    private int _turn;
    private int _repeated;

    public int Repeated => _repeated;

    /// <summary>The hash of each record that the clinic has acknowledged, by its id.</summary>
    public ConcurrentDictionary<string, (string Sha256, bool Urgent)> Records { get; } = new();

    /// <summary>The id of the episode in each status message that was answered.</summary>
    public ConcurrentBag<string> Episodes { get; } = [];

    /// <summary>Adds the sites, and each device with a patient who wears it.</summary>
    public async Task EnrolAsync(ClinicDb db, CancellationToken stop)
    {
        var since = DateTime.UtcNow;
        foreach (var (number, tokens) in _tokens.Chunk(DevicesAtASite).Index())
        {
            var site = db.Add(new Site { Name = $"Site {number}" }).Entity.Id;
            db.AddRange(tokens.Select((token, index) => new WearPeriod
            {
                SiteId = site,
                DeviceId = db.Add(new Device
                {
                    SiteId = site,
                    Name = $"Device {index}",
                    TokenSha256 = Tokens.Hash(token),
                    AddedAt = since,
                }).Entity.Id,
                PatientId = db.Add(new ClinicPatient { SiteId = site, Name = $"P {index}", AddedAt = since }).Entity.Id,
                StartsAt = since,
            }).ToList());
            await db.SaveChangesAsync(stop);
            db.ChangeTracker.Clear();
        }
    }

    public Upload MakeRecord()
    {
        var (number, ecg) = (Interlocked.Increment(ref _made), plan.Ecg);
        var record = new FlaggedRecord
        {
            Id = FlaggedRecord.NewId(),
            EpisodeId = FlaggedRecord.NewId(),
            Kind = number % UrgentOneIn == 0 ? "tachy" : "af",
            Urgency = number % UrgentOneIn == 0 ? Urgency.Urgent : Urgency.Routine,
            Profile = "home",
            RecordedAt = DateTimeOffset.UtcNow,
            StartSeconds = 0,
            RaisedSeconds = ecg.Seconds,
            Waveform = ecg,
            Beats = [.. Enumerable.Range(0, (int)ecg.Seconds).Select(s => new RecordBeat((int)(s * ecg.RateHz), 'N'))],
            Verdict = "abnormal",
            Reasons = ["simulated"],
            Findings = [new RecordFinding(AtrialFibrillation, "atrial fibrillation", "simulated", "abnormal")],
            Measurements = new RecordMeasurements { HeartRateBpm = 110 },
            Scores = new Dictionary<string, double>(),
            Advice = [],
            SoftwareVersion = "load",
            Model = "load",
        };
        var bytes = FlaggedRecordCodec.Encode(record);
        return new(number % plan.Devices, record.Id, record.Urgency == Urgency.Urgent, bytes);
    }

    public async Task UploadAsync(Upload upload, CancellationToken stop)
    {
        await SendAsync(upload.Device, RecordsApi.Route, FlaggedRecordCodec.MediaType, upload.Bytes, stop);
        Records[upload.Id] = (upload.Sha256, upload.Urgent);
    }

    /// <summary>Sends a status with one episode in it, by which a lost or doubled message shows.</summary>
    public async Task ReportAsync(int device, CancellationToken stop)
    {
        var (id, now) = (FlaggedRecord.NewId(), DateTimeOffset.UtcNow);
        var status = new DeviceStatus
        {
            SentAt = now,
            Profile = "home",
            SoftwareVersion = "load",
            Model = "load",
            BatteryPercent = 80,
            Episodes = [new() { Id = id, Kind = "af", Start = now, Seconds = 60, Reason = "simulated" }],
        };
        var json = JsonSerializer.SerializeToUtf8Bytes(status, StatusJson.Default.DeviceStatus);
        await SendAsync(device, FleetApi.StatusRoute, "application/json", json, stop);
        Episodes.Add(id);
    }

    public void Dispose() => _client.Dispose();

    private async Task SendAsync(int device, string route, string type, byte[] body, CancellationToken stop)
    {
        while (true)
        {
            var living = replicas.Where(replica => !_dead.ContainsKey(replica)).ToList();
            var replica = living.Count > 0
                ? living[Interlocked.Increment(ref _turn) % living.Count]
                : throw new ClinicException("No replica is left.");
            using var request = new HttpRequestMessage(HttpMethod.Post, new Uri(replica, route))
            {
                Content = new ByteArrayContent(body) { Headers = { ContentType = new(type) } },
                Headers = { Authorization = new("Bearer", _tokens[device]) },
            };
            try
            {
                using var response = await _client.SendAsync(request, stop);
                if (response.IsSuccessStatusCode)
                {
                    return;
                }

                if (response.StatusCode is < HttpStatusCode.InternalServerError and not HttpStatusCode.TooManyRequests)
                {
                    throw new ClinicException($"The clinic refused: {await response.Content.ReadAsStringAsync(stop)}");
                }
            }
            catch (HttpRequestException fault) when (fault.HttpRequestError == HttpRequestError.ConnectionError)
            {
                // As a balancer would. Its port is free now, and may soon be another program's.
                _dead[replica] = true;
            }
            catch (Exception fault) when (
                fault is HttpRequestException or OperationCanceledException && !stop.IsCancellationRequested)
            {
                // It may or may not have arrived.
            }

            Interlocked.Increment(ref _repeated);
            await Task.Delay(Pause, stop);
        }
    }
}
