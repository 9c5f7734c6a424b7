using EdgeEcg.Analysis;
using EdgeEcg.Monitor.Settings;
using EdgeEcg.Signals;

namespace EdgeEcg.Monitor.Tests.Settings;

public sealed class SettingsReaderTests : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly Dictionary<string, string> _environment = [];
    private readonly Dictionary<string, string> _flags = [];
    private readonly List<string> _warnings = [];

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void Flags_override_the_environment_which_overrides_the_file()
    {
        (_environment["EDGE_ECG_MODEL"], _environment["EDGE_ECG_STATE"]) = ("variable", "variable");
        (_environment["EDGE_ECG_PATIENT_SEX"], _environment["EDGE_ECG_RULES"]) = ("female", "");
        _flags["state"] = "flag";

        var settings = Read("""{"state":"file","model":"file","rules":"jin-dong","patient":{"age_years":71}}""");

        Assert.Equal(("flag", "variable", RuleSet.JinDong), (settings.State, settings.Model, settings.Rules));
        Assert.Equal(new Patient(71, Sex.Female), settings.Patient);
    }

    [Theory]
    [InlineData("""{"sever":"x"}""", "no setting 'sever'; did you mean 'server'?")]
    [InlineData("""{"patient":{"weight":70}}""", "no setting 'patient.weight'.")]
    [InlineData("""{"patient":"Ann"}""", "no setting 'patient'.")]
    [InlineData("""{"colour":null}""", "no setting 'colour'.")]
    [InlineData("""{"profile":"hospital"}""", "profile must be one of: home, clinic.")]
    [InlineData("""{"profile":["home"]}""", "profile must be one value")]
    [InlineData("""{"patient":{"age_years":-3}}""", "patient.age_years must be a whole number from 0 to 130.")]
    [InlineData("""{"sensitivity":98}""", "sensitivity must be from 0.8 to 0.995.")]
    [InlineData("""{"sensitivity":"NaN"}""", "sensitivity must be from")]
    [InlineData("""{"upload_timeout_s":0}""", "upload_timeout_s must be a whole number from 1 to 600.")]
    [InlineData("""{"state":""}""", "state must be a name or a path.")]
    [InlineData("""{"model":"a","model":"b"}""", "duplicate key 'model'")]
    [InlineData("{\n\"model\": }", "not valid JSON: see line 2.")]
    [InlineData("""{"ads1298":{"gain":5}}""", "ads1298.gain must be 1, 2")]
    [InlineData("""{"ads1298":{"reset_pin":23}}""", "ads1298.data_ready_pin, ads1298.reset_pin")]
    [InlineData("""{"ads1298":{"start_pin":"low"}}""", "ads1298.start_pin must be a whole number, or none.")]
    [InlineData("[]", "cannot be read")]
    public void A_mistake_in_the_file_is_named(string json, string expected) =>
        Assert.Contains(Assert.Throws<SettingsException>(() => Read(json)).Mistakes, line => line.Contains(expected));

    [Fact]
    public void A_board_can_be_wired_otherwise()
    {
        _environment["EDGE_ECG_ADS1298_GPIO_CHIP"] = "4";

        var chip = Read("""{"ads1298":{"reset_pin":"none","start_pin":24,"lead_off_detection":false}}""").Ads1298;

        Assert.Equal(new() { GpioChip = 4, ResetPin = null, StartPin = 24, LeadOffDetection = false }, chip);
    }

    [Fact]
    public void All_mistakes_are_told_at_once_each_with_its_place()
    {
        (_environment["EDGE_ECG_TOKN"], _environment["EDGE_ECG_PROFILE"], _flags["server"]) = ("a", "b", "c");
        _environment["EDGE_ECG_SETTINGS"] = _folder["absent.json"];

        Assert.Collection(
            Assert.Throws<SettingsException>(() => Read(null)).Mistakes,
            line => Assert.Contains("absent.json cannot be read", line),
            line => Assert.StartsWith("EDGE_ECG_PROFILE must be", line),
            line => Assert.Contains("EDGE_ECG_TOKN; did you mean EDGE_ECG_TOKEN?", line),
            line => Assert.StartsWith("--server must be", line));
    }

    [Fact]
    public void A_variable_of_some_other_tool_is_only_warned_of()
    {
        _environment["EDGE_ECG_BACKUP_HOST"] = _environment["EDGE_ECG_DATA"] = _environment["EDGE_ECG"] = "a";
        _environment["EDGE_ECG_PYTHON"] = _environment["EDGE_ECG_TEST_ORDER"] = "a";

        Assert.Equal(new MonitorSettings(), Read(null));
        Assert.Contains("EDGE_ECG_BACKUP_HOST", Assert.Single(_warnings));
    }

    [Theory]
    [InlineData("""{"token":"hush hush"}""")]
    [InlineData("""{"token":hush}""")]
    [InlineData("""{"tokn":"hush"}""")]
    [InlineData("""{"server":"https://device:hush@clinic.example"}""")]
    public void No_error_shows_a_secret(string json) =>
        Assert.DoesNotContain("hush", Assert.Throws<SettingsException>(() => Read(json)).Message);

    [Fact]
    public void Printing_the_settings_does_not_show_the_token()
    {
        _environment["EDGE_ECG_TOKEN"] = "hush\n";

        var settings = Read(null);

        Assert.Equal("hush", settings.Token?.Secret);
        Assert.DoesNotContain("hush", settings.ToString());
    }

    // These addresses are only parsed.
    [Theory]
    [InlineData("https://clinic.example", true)]
    [InlineData("http://127.0.0.1:5080", true)]
    [InlineData("http://LOCALHOST:5080/", true)]
    [InlineData("http://[::1]:5080", true)]
    [InlineData("http://clinic.example", false)]
    [InlineData("http://192.0.2.1", false)]
    [InlineData("http://127.0.0.1.clinic.example", false)]
    [InlineData("http://localhost.clinic.example", false)]
    [InlineData("ftp://127.0.0.1", false)]
    [InlineData("clinic.example", false)]
    [InlineData("https://clinic.example?x=1", false)]
    public void Plain_http_is_for_loopback_only(string server, bool accepted) =>
        Assert.Equal(accepted, Record.Exception(() => ServerAddress.Parse(server)) is not FormatException);

    [Fact]
    public void The_example_file_loads_and_the_manual_shows_every_setting()
    {
        var example = File.ReadAllText(Repository.Find("deploy/monitor.example.json"));
        var manual = string.Concat(Directory.GetFiles(Repository.Find("docs"), "*.md").Select(File.ReadAllText));

        Assert.Equal(new MonitorSettings().Ads1298, Read(example).Ads1298);
        Assert.All(Setting.All, setting => Assert.Contains($"`{setting.Key}`", manual));
    }

    private MonitorSettings Read(string? json)
    {
        File.WriteAllText(_folder["settings.json"], json);
        var file = json is null ? null : _folder["settings.json"];
        return new SettingsReader(_warnings.Add).Read(new MonitorSettings(), file, _environment, _flags);
    }
}
