using System.Net.Http.Json;
using System.Text.RegularExpressions;
using EdgeEcg.Clinic;
using EdgeEcg.Clinic.Patients;
using EdgeEcg.Clinic.Records;
using EdgeEcg.Devices.Emulation;
using EdgeEcg.Formats.Flagged;
using EdgeEcg.Formats.Status;
using EdgeEcg.Monitor;
using EdgeEcg.Monitor.Flagging;
using EdgeEcg.Monitor.Settings;
using EdgeEcg.Monitor.Storing;
using EdgeEcg.Signals;

namespace EdgeEcg.Cli.Demo;

/// <summary>Gives a new clinic the demo's patients and their past, by the routes of devices and people.</summary>
internal sealed partial class DemoClinic(ClinicServer clinic, string folder)
{
    private const string Hospital = "Main";
    private const string Village = "Synthetic village clinic";

    private readonly DateTimeOffset _now = DateTimeOffset.UtcNow;

    /// <summary>Adds a person who works for every site, and gives a link that signs them in once.</summary>
    public async Task<Uri> AddStaffAsync(string name, Role role)
    {
        await clinic.State.AddStaffAsync(name, role, ClinicState.AllSites);
        return await clinic.State.CreateSignInLinkAsync(name, clinic.Address);
    }

    /// <summary>Adds a patient with a device, and gives the device's token.</summary>
    public async Task<string> AdmitAsync(DemoPatient patient)
    {
        var (site, device) = (patient.IsScreened ? Village : Hospital, $"Emulated monitor {patient.PersonId[^1]}");
        var born = DateOnly.FromDateTime(_now.UtcDateTime).AddYears(-patient.AgeYears).AddDays(-100);
        var token = await clinic.State.AddDeviceAsync(device, site: site);
        var details = new PatientDetails(patient.Name, patient.PersonId, born, patient.Sex);
        var added = await clinic.State.AddPatientAsync(details, site);
        if (!patient.IsScreened)
        {
            await clinic.State.AssignAsync(device, added, _now.UtcDateTime.AddDays(-patient.DaysWorn));
        }

        return token;
    }

    /// <summary>Admits the other patients, and sends what each one's device would have sent by now.</summary>
    public async Task SendPastAsync(string liveToken, CancellationToken stop)
    {
        await clinic.State.AddSiteAsync(Village);
        using var physician = Client(null);
        var page = await physician.GetStringAsync(await AddStaffAsync("Scripted physician", Role.Physician), stop);
        var formToken = FormToken().Match(page).Groups[1].Value;
        foreach (var patient in DemoPatient.All)
        {
            using var device = Client(patient == DemoPatient.Live ? liveToken : await AdmitAsync(patient));
            await ReportAsync(device, patient, stop);
            foreach (var scene in patient.Scenes)
            {
                foreach (var record in await RecordAsync(patient, scene, stop))
                {
                    using var bytes = new ByteArrayContent(FlaggedRecordCodec.Encode(record));
                    bytes.Headers.ContentType = new(FlaggedRecordCodec.MediaType);
                    (await device.PostAsync(RecordsApi.Route, bytes, stop)).EnsureSuccessStatusCode();
                    if (scene.Signed is { } decision)
                    {
                        using var form = new FormUrlEncodedContent(
                        [
                            new("__RequestVerificationToken", formToken),
                            new("decision", $"{decision}"),
                            new("reply", scene.Reply),
                        ]);

                        // It is refused only if the demo's visitor has claimed the record first.
                        await physician.PostAsync($"/records/{record.Id}", form, stop);
                    }
                }
            }
        }
    }

    [GeneratedRegex("__RequestVerificationToken\"[^>]* value=\"([^\"]+)")]
    private static partial Regex FormToken();

    private HttpClient Client(string? token) => new(new SocketsHttpHandler { UseProxy = false })
    {
        BaseAddress = clinic.Address,
        Timeout = Timeout.InfiniteTimeSpan,
        DefaultRequestHeaders = { Authorization = token is null ? null : new("Bearer", token) },
    };

    private async Task ReportAsync(HttpClient device, DemoPatient patient, CancellationToken stop)
    {
        var trends = new DemoTrends(patient, _now);
        foreach (var days in trends.Summaries().Chunk(StatusJson.MostSummaries).DefaultIfEmpty([]))
        {
            var status = new DeviceStatus
            {
                SentAt = DateTimeOffset.UtcNow,
                Profile = Words.Of(patient.IsScreened ? Profile.Clinic : Profile.Home),
                SoftwareVersion = RecordMaker.SoftwareVersion,
                Model = "scripted",
                BatteryPercent = 80,
                Summaries = days,
                Episodes = [.. trends.Episodes()],
            };
            (await device.PostAsJsonAsync("/api/v1/status", status, StatusJson.Default.DeviceStatus, stop))
                .EnsureSuccessStatusCode();
        }
    }

    /// <summary>Plays a scene through the emulated chip and the monitor, and dates its records back.</summary>
    private async Task<IEnumerable<FlaggedRecord>> RecordAsync(DemoPatient patient, Scene scene, CancellationToken stop)
    {
        var heart = new SyntheticHeart(scene.Script, seed: patient.AgeYears);
        var settings = new MonitorSettings
        {
            State = Path.Combine(folder, Path.GetRandomFileName()),
            Profile = patient.IsScreened ? Profile.Clinic : Profile.Home,
            Patient = new Patient(patient.AgeYears, patient.Sex),
        };
        var flagged = new Collector();
        await new MonitorHost(settings, () => new EmulatedFrontEnd(heart, EmulationOptions.MaxSpeed), flagged)
        {
            ReplaySeconds = heart.DurationS,
            CanPause = true,
        }.RunAsync(stop);
        var spell = Array.Find(patient.Spells, spell => spell.HoursAgo == scene.HoursAgo);
        return flagged.Records.Where(record => spell is null || record.Kind == spell.Kind).Select(record => record with
        {
            RecordedAt = _now.AddHours(-scene.HoursAgo).AddSeconds(record.StartSeconds),
            PersonId = patient.IsScreened ? patient.PersonId : null,
            EpisodeId = spell is null ? null : DemoTrends.EpisodeId(spell.HoursAgo),
            TimeUnsure = false,
        });
    }

    private sealed class Collector : IMonitorObserver
    {
        public List<FlaggedRecord> Records { get; } = [];

        public void OnFlagged(FlaggedRecord record) => Records.Add(record);

        public void OnStarted()
        {
        }

        public void OnWindow(JudgedWindow window)
        {
        }

        public void OnEpisode(Episode episode)
        {
        }

        public void OnDelivered(OutboxEntry entry)
        {
        }

        // The live monitor runs on the same model and disk, and says the same.
        public void Warn(string message)
        {
        }
    }
}
