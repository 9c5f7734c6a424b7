using System.Net;
using System.Text.RegularExpressions;
using EdgeEcg.Clinic.Reading;
using EdgeEcg.Clinic.Tests.Reading;
using EdgeEcg.Formats.Flagged;
using EdgeEcg.Signals;
using static EdgeEcg.Clinic.Tests.TestClinic;

namespace EdgeEcg.Clinic.Tests;

public sealed partial class PageTests(TestClinic clinic) : IClassFixture<TestClinic>
{
    [Fact]
    public async Task A_record_shows_its_twelve_leads_and_all_that_the_device_said()
    {
        var page = await PageOfAsync(SampleRecords.New() with
        {
            Retake = true,
            Advice = ["Press V3 down."],
            Symptom = "Dizzy",
            Implant = true,
            TimeUnsure = true,
            Placement = Placement.Torso,
        });

        Assert.All(Leads.All, lead => Assert.Contains($"data-lead=\"{lead.Name()}\"", page));
        string[] said =
        [
            "verdict: abnormal", "RR varies by 24 %", "no P waves", ">112<", ">396<", "Not fit", "Press V3 down.",
            "9.8.7", "sample-net 3", "Unassigned patient", "85 years, female", "2026-03-01 08:00:00",
            "not a certified medical", "reported: Dizzy", "pacemaker", "Time unsure", "on the torso",
        ];
        Assert.All(said, words => Assert.Contains(words, page));
    }

    [Fact]
    public async Task A_long_record_opens_at_the_judged_window_and_offers_all_the_rest()
    {
        var page = await PageOfAsync(SampleRecords.New(25) with { JudgedFrame = 6000 });

        Assert.Equal(["0", "10", "12", "15"], Starts().Matches(page).Select(m => m.Groups[1].Value).Distinct().Order());
        Assert.Contains(">12 s</text>", page);
        Assert.Contains("Whole record, 25 s", page);
    }

    [Fact]
    public async Task The_unfiltered_view_says_so_and_stays_on_in_other_layouts()
    {
        var page = await PageOfAsync(SampleRecords.New(), "?raw=true");

        Assert.Contains("Unfiltered</text>", page);
        Assert.Contains("layout=all&amp;raw=true", page);
    }

    [Fact]
    public async Task At_50_mm_a_second_the_sheet_says_so_and_the_other_controls_keep_it()
    {
        var page = await PageOfAsync(SampleRecords.New(), "?speed=50");

        Assert.Contains("50 mm/s · 10 mm/mV", WebUtility.HtmlDecode(page));
        Assert.Contains("layout=all&amp;speed=50", page);
    }

    [Theory]
    [InlineData(0.5, 0)]
    [InlineData(25, 12_000)]
    public async Task Each_larger_pack_gives_a_second_opinion_that_is_marked_as_a_machines(double seconds, int judged)
    {
        var record = SampleRecords.New(seconds) with { JudgedFrame = judged };
        var (page, reader) = (await PageOfAsync(record), await clinic.ReaderAsync());
        for (var waits = 0; page.Contains("In the queue") && waits < 3000; waits++)
        {
            await Task.Delay(100);
            page = await reader.GetStringAsync($"/records/{record.Id}?handler=Progress");
        }

        Assert.Matches(
            @"(?s)a machine's, not a reading.*boosted.*ensemble.*Verdict</th>(\s*<td>[a-z]+</td>){2}", page);
    }

    [Fact]
    public async Task A_findings_map_is_drawn_only_on_request_and_says_what_it_is_not()
    {
        var record = SampleRecords.New(25) with { JudgedFrame = 5000 };
        record = record with
        {
            Findings = [.. record.Findings, new("1", "<u>block", "", "critical") { ActivationMap = [0, 255] }],
        };

        var plain = await PageOfAsync(record, "?start=0");
        var link = WebUtility.HtmlDecode(Assert.Single(ExplainLink().Matches(plain)).Groups[1].Value);
        var shaded = await (await clinic.ReaderAsync()).GetStringAsync(link);

        Assert.DoesNotContain("class=\"shade\"", plain);
        Assert.EndsWith("?start=10&layout=3x4&explain=1", link);
        Assert.All(
            ["class=\"shade\"", "not that the finding is right", "layout=all&amp;explain=1"],
            words => Assert.Contains(words, shaded));
        Assert.DoesNotContain("<u>", shaded);
        Assert.DoesNotContain("explain=", Assert.Single(ExplainLink().Matches(shaded)).Groups[1].Value);
    }

    [Fact]
    public async Task A_Holter_record_opens_with_its_few_leads_in_full() => Assert.Contains(
        "Not recorded: I, III, aVR",
        await PageOfAsync(SampleRecords.New(10, new Montage(ChannelSet.Of(1), ChannelSet.Of(0)))));

    [Fact]
    public async Task What_devices_and_people_call_things_stays_text()
    {
        const string Markup = "\"><u>x</u>";
        var record = SampleRecords.New() with
        {
            Reasons = [Markup],
            Advice = [Markup],
            Findings = [new RecordFinding(Markup, Markup, Markup, Markup)],
            Beats = [new RecordBeat(10, '<')],
            Model = Markup,
            SoftwareVersion = Markup,
            Symptom = Markup,
        };
        var (wearer, reader) = (await clinic.WearerAsync(Markup), await clinic.ReaderAsync(Markup));
        await (await clinic.DeviceAsync(Markup)).SendAsync(record with { Id = FlaggedRecord.NewId() });
        await reader.SignAsync(
            await wearer.Device.SendAsync(record),
            Decision.Confirmed,
            ("note", $"</textarea>{Markup}"),
            ("reply", Markup));

        string[] routes =
        [
            "/", $"/records/{record.Id}", "/account", "/worklist/signed", "/agreement",
            $"/patients/{wearer.Patient.Id}/timeline", $"/?patient={wearer.Patient.Id}",
        ];
        foreach (var route in routes)
        {
            var page = await reader.GetStringAsync(route);
            Assert.Contains("&lt;u&gt;", page);
            Assert.DoesNotMatch("<u>|><</text>", page);
        }
    }

    [Fact]
    public async Task Pages_need_nothing_that_the_content_policy_forbids_and_every_asset_is_there()
    {
        var (reader, record) = (await clinic.ReaderAsync(), SampleRecords.New());
        await UploadAsync(await clinic.DeviceAsync(), record.Bytes());
        foreach (var (caller, route) in new[]
        {
            (reader, "/"), (reader, $"/records/{record.Id}"), (reader, "/account"), (clinic.Stranger(), "/sign-in"),
        })
        {
            var response = await caller.GetAsync(route);
            var page = await response.Content.ReadAsStringAsync();
            Assert.True(response.Headers.CacheControl?.NoStore);
            Assert.DoesNotMatch("<style| style=| on[a-z]+=|<script(?! src)|(src|href)=\"(?!/[^/]|/\")", page);
            foreach (Match asset in Asset().Matches(page))
            {
                Assert.NotEmpty(await caller.GetByteArrayAsync(asset.Value));
            }
        }
    }

    [Theory]
    [InlineData("/records/ID?start=NaN", 400)]
    [InlineData("/records/ID?start=-1", 400)]
    [InlineData("/records/ID?start=10", 400)]
    [InlineData("/records/ID?layout=spiral", 400)]
    [InlineData("/records/ID?explain=0", 400)]
    [InlineData("/records/ID?explain=-1", 400)]
    [InlineData("/records/ID?speed=30", 400)]
    [InlineData("/?after=never", 400)]
    [InlineData("/?finding=none", 400)]
    [InlineData("/agreement?days=-1", 400)]
    [InlineData("/?urgency=7", 400)]
    [InlineData("/records/00000000", 404)]
    public async Task A_wrong_address_gets_a_page_that_leads_back(string route, int status)
    {
        var record = SampleRecords.New();
        await UploadAsync(await clinic.DeviceAsync(), record.Bytes());

        var response = await (await clinic.ReaderAsync()).GetAsync(route.Replace("ID", record.Id));

        Assert.Equal(status, (int)response.StatusCode);
        Assert.Contains("Go to the records", await response.Content.ReadAsStringAsync());
    }

    private async Task<string> PageOfAsync(FlaggedRecord record, string query = "")
    {
        await UploadAsync(await clinic.DeviceAsync(), record.Bytes());
        return await (await clinic.ReaderAsync()).GetStringAsync($"/records/{record.Id}{query}");
    }

    [GeneratedRegex("class=\"explain\" href=\"([^\"]+)")]
    private static partial Regex ExplainLink();

    [GeneratedRegex("start=([0-9.]+)")]
    private static partial Regex Starts();

    [GeneratedRegex("/assets/[^\"]+")]
    private static partial Regex Asset();
}
