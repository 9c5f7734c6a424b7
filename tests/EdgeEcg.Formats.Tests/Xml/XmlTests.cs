using System.Text;
using EdgeEcg.Signals;

namespace EdgeEcg.Formats.Tests.Xml;

public sealed class XmlTests : IDisposable
{
    // The rhythm's samples are 100, -200 and 300.
    private const string Muse = """
        <?xml version="1.0" encoding="ISO-8859-1"?>
        <!DOCTYPE RestingECG SYSTEM "restecg.dtd">
        <RestingECG>
          <PatientDemographics>
            <PatientAge>30</PatientAge><AgeUnits>MONTHS</AgeUnits><Gender>FEMALE</Gender><Note>größer</Note>
          </PatientDemographics>
          <TestDemographics>
            <AcquisitionTime>13:14:15</AcquisitionTime><AcquisitionDate>01-02-2024</AcquisitionDate>
          </TestDemographics>
          <Waveform>
            <WaveformType>Median</WaveformType><SampleBase>500</SampleBase>
            <LeadData><LeadID>I</LeadID><WaveFormData>AAA=</WaveFormData></LeadData>
          </Waveform>
          <Waveform>
            <WaveformType>Rhythm</WaveformType><SampleBase>25</SampleBase><SampleExponent>1</SampleExponent>
            <LeadData>
              <LeadSampleCountTotal>3</LeadSampleCountTotal><LeadAmplitudeUnitsPerBit>4.88</LeadAmplitudeUnitsPerBit>
              <LeadAmplitudeUnits>MICROVOLTS</LeadAmplitudeUnits><LeadID>AVF</LeadID>
              <LeadDataCRC32>3885388660</LeadDataCRC32>
              <WaveFormData>
              ZAA4
              /ywB
              </WaveFormData>
            </LeadData>
          </Waveform>
        </RestingECG>
        """;

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("latin1", true)]
    [InlineData("utf-8", true)]
    [InlineData("utf-16", true)]
    [InlineData("utf-16", false)]
    [InlineData("utf-16BE", false)]
    [InlineData("utf-32", true)]
    public void MUSE_gives_its_rhythm_however_it_was_saved_and_its_DTD_is_not_opened(string encoding, bool hasMark)
    {
        var saved = Encoding.GetEncoding(encoding);
        File.WriteAllText(_folder["restecg.dtd"], "<!not a DTD");
        File.WriteAllBytes(_folder["ecg"], [.. hasMark ? saved.Preamble : [], .. saved.GetBytes(Muse)]);

        var read = Opened.From(_folder["ecg"]);

        Assert.Equal((250, "aVF", new Patient(2, Sex.Female)), (read.RateHz, read.Names.Single(), read.Patient));
        Assert.Equal(new DateTime(2024, 1, 2, 13, 14, 15), read.Start);
        Assert.Equal([488, -976, 1464], read.Channels[0]);
        Assert.Empty(read.Warnings);
    }

    [Theory]
    [InlineData("4.88", "4,88")]
    [InlineData("<?xml", "\r\n <?xml")]
    [InlineData("ISO-8859-1", "Shift_JIS")]
    [InlineData("ISO-8859-1", "UTF-8")]
    [InlineData("ISO-8859-1", "ANSI")]
    [InlineData("größer", "a\u0001b&#2;")]
    [InlineData("ZAA4", "<![CDATA[ZA]]><!-- c -->A4")]
    public void The_habits_of_carts_and_editors_change_nothing(string from, string to) =>
        Assert.Equal([488, -976, 1464], Opened.From(Save(Muse.Replace(from, to))).Channels[0]);

    [Theory]
    [InlineData("ZAA4", "ZQA4", "fails its checksum")]
    [InlineData("<LeadID>AVF", "<LeadOff>TRUE</LeadOff><LeadID>AVF", "as off")]
    [InlineData("</RestingECG>", "</RestingECG><RestingECG/>", "what follows")]
    public void What_is_doubtful_in_MUSE_gets_a_warning(string from, string to, string warning) =>
        Assert.Contains(warning, Assert.Single(Opened.From(Save(Muse.Replace(from, to))).Warnings));

    [Theory]
    [InlineData(">3<", ">4000000003<", "4000000000 are missing")]
    [InlineData(">Rhythm<", ">Median<", "median beat alone")]
    [InlineData("ZAA4", "Z*A4", "Base64")]
    [InlineData("4.88", "high", "'high', which is no number")]
    [InlineData("4.88", "", "--unit")]
    [InlineData(">25<", "><", "--rate")]
    [InlineData(">25<", ">1e9<", "32000 Hz are read")]
    [InlineData("SYSTEM \"restecg.dtd\"", "[<!ENTITY a \"b\">]", "entities")]
    [InlineData("größer", "&a;", "undeclared entity")]
    public void A_fault_in_MUSE_is_named(string from, string to, string cause) =>
        Assert.Contains(cause, Opened.Fault(Save(Muse.Replace(from, to))));

    [Fact]
    public void A_cut_off_file_says_where_it_ends()
    {
        var aecg = Aecg(Set(0, Lead("I", "1 2 3"), Lead("II", "4 5 6")));

        Assert.Matches("cut off.*'aVF'.* of 3", Opened.Fault(Save(Muse.Split("/ywB")[0])));
        Assert.Matches("cut off.*'II'.* of 3", Opened.Fault(Save(aecg.Split("5 6")[0])));
    }

    [Fact]
    public void What_would_fill_the_memory_is_refused_but_long_text_is_passed_over()
    {
        string With(string note) => Save(Muse.Replace("größer", note));
        var (filler, many) = (new string('x', 1_100_000), Enumerable.Range(0, 30_000));

        Assert.Contains("nest over 100", Opened.Fault(With(string.Concat(many.Select(_ => "<a>")))));
        Assert.Contains("names are over", Opened.Fault(With(string.Concat(many.Select(i => $"<a{i}/>")))));
        Assert.Contains("1000000 characters", Opened.Fault(With($"<a b='{filler}'/>")));
        Assert.Contains("1000000 characters", Opened.Fault(With($"<![CDATA[{filler}]]>")));
        Assert.Equal(3, Opened.From(With(filler)).Channels[0].Length);
    }

    [Fact]
    public void An_aECG_lead_is_its_origin_plus_its_digits_times_its_scale_each_in_its_unit()
    {
        var lead = Lead("AVR", "\n 2\t-4 +6 ", """<origin value="-1" unit="mV"/><scale value="2.5" unit="uV"/>""");
        var beat = $"<derivation><derivedSeries>{Set(0, Lead("I", "9 9 9 9"))}</derivedSeries></derivation>";

        var read = Opened.From(Save(Aecg(Set(0, lead) + beat)));

        Assert.Equal(("aVR", 500), (read.Names.Single(), read.RateHz));
        Assert.Equal([-995, -1010, -985], read.Channels[0]);
    }

    [Fact]
    public void The_sets_of_a_3_by_4_layout_are_placed_in_time_beside_the_rhythm_strip()
    {
        var read = Opened.From(Save(Aecg(
            Set(0, Lead("I", "1 2"), Lead("II", "3 4"))
            + Set(4, Lead("V1", "5 6"))
            + Set(0, Lead("II", "3 4 7 8"))
            + Set(6, Lead("II", "8 9")))));

        const float No = float.NaN;
        Assert.Equal([[1, 2, No, No, No], [3, 4, 7, 8, 9], [No, No, 5, 6, No]], read.Channels);
        Assert.Equal(new DateTime(2024, 5, 6, 7, 8, 0), read.Start);
    }

    [Theory]
    [InlineData("2.778", 360)]
    [InlineData("3", 333.333)]
    public void A_rounded_increment_gives_its_whole_rate(string incrementMs, double rateHz) => Assert.Equal(
        rateHz, Opened.From(Save(Aecg(Set(0, Lead("I", "1"))).Replace("'2'", $"'{incrementMs}'"))).RateHz, 3);

    [Theory]
    [InlineData(0, "1,2", "'1,2', which is no number")]
    [InlineData(300_000_000, "1", "gaps add up to over 72 hours")]
    [InlineData(1e300, "1", "over 60 days")]
    public void A_fault_in_aECG_is_named(double startMs, string digits, string cause) =>
        Assert.Contains(cause, Opened.Fault(Save(Aecg(Set(0, Lead("I", "1")) + Set(startMs, Lead("I", digits))))));

    [Fact]
    public void Other_ECG_formats_are_named_and_other_XML_is_passed_over_in_a_folder()
    {
        File.WriteAllText(_folder["a.xml"], "<restingecgdata xmlns='urn:x'/>", Encoding.Unicode);
        File.WriteAllText(_folder["b.xml"], "<?xml version='1.0'?><settings/>");
        File.WriteAllText(_folder["c.xml"], $"<!-- {new string('x', 9000)} -->{Aecg("")}");
        File.WriteAllText(_folder["d.xml"], "<!DOCTYPE RestingECG [<!ENTITY a 'b'>]><RestingECG/>");

        Assert.Equal(["a.xml", "c.xml", "d.xml"], Recordings.Find(_folder.Path).Select(Path.GetFileName));
        Assert.Contains("Philips SierraECG XML, which is not read", Opened.Fault(_folder["a.xml"]));
        Assert.Contains("<settings>", Opened.Fault(_folder["b.xml"]));
    }

    private static string Aecg(string sets) => $"""
        <AnnotatedECG xmlns="urn:hl7-org:v3"><component><series><code code="RHYTHM"/>
        <effectiveTime><low value="202405060708+0900"/></effectiveTime>{sets}</series></component></AnnotatedECG>
        """;

    private static string Set(double startMs, params string[] leads) => $"""
        <component><sequenceSet><component><sequence><code code="TIME_RELATIVE"/>
        <value><head value="{startMs}" unit="ms"/><increment value='2' unit="ms"/></value></sequence></component>
        {string.Concat(leads)}</sequenceSet></component>
        """;

    private static string Lead(string name, string digits, string scale = """<scale value="1" unit="uV"/>""") => $"""
        <component><sequence><code code="MDC_ECG_LEAD_{name}"/>
        <value>{scale}<digits>{digits}</digits></value></sequence></component>
        """;

    private string Save(string text)
    {
        File.WriteAllText(_folder["ecg"], text, Encoding.Latin1);
        return _folder["ecg"];
    }
}
