using System.Diagnostics;
using System.Globalization;
using EdgeEcg.Formats.Dicom;
using EdgeEcg.Formats.Xml;
using EdgeEcg.Signals;

namespace EdgeEcg.Formats.Tests.Exchange;

/// <summary>Our readers and writers beside pydicom, DCMTK, BioSig and Python's own XML parser.</summary>
public sealed class SecondOpinionTests : IDisposable
{
    private const string ByPydicom = """
        import sys, pydicom
        for lead in pydicom.dcmread(sys.argv[1]).waveform_array(0).T:
            print(*lead)
        """;

    private const string ByElementTree = """
        import array, base64, sys, xml.etree.ElementTree as tree
        for lead in tree.parse(sys.argv[1]).findall("Waveform[WaveformType='Rhythm']/LeadData"):
            step = float(lead.findtext("LeadAmplitudeUnitsPerBit"))
            print(*(step * n for n in array.array("h", base64.b64decode(lead.findtext("WaveFormData")))))
        """;

    private readonly TempFolder _folder = new();

    private readonly MadeRecording _made = new(
        500, 1500, [.. Leads.All.Select(lead => lead.Name())], (lead, i) => (i * (lead + 3) % 2000) - 700)
    {
        Patient = new(61, Sex.Female),
        Start = new DateTime(2025, 3, 4, 5, 6, 7),
    };

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData(500)]
    [InlineData(2000)]
    public void Pydicom_reads_our_DICOM_with_its_electrode_offset(int rateHz)
    {
        var made = _made with { RateHz = rateHz, Sample = (lead, i) => _made.Sample(lead, i) + (lead * 30_000) };
        made.Save(DicomWriter.Write, _folder["ecg.dcm"]);

        AssertSame(made.ChannelNames.Select((_, i) => made.Channel(i)), Python(ByPydicom, _folder["ecg.dcm"]));
    }

    [Theory]
    [InlineData("+ti +e")]
    [InlineData("+ti -e +g")]
    [InlineData("+te +e +p 256 16")]
    [InlineData("+te -e -F")]
    [InlineData("+ti -e -F")]
    public void DCMTK_takes_our_DICOM_without_a_warning_and_we_read_each_of_its_encodings(string options)
    {
        _made.Save(DicomWriter.Write, _folder["ecg.dcm"]);

        var (_, warnings) = Run("dcmconv", "dcmtk", [.. options.Split(' '), _folder["ecg.dcm"], _folder["other"]]);

        var read = Opened.From(_folder["other"]);
        Assert.Equal(("", _made.Patient, _made.Start), (warnings, read.Patient, read.Start));
        AssertSame(_made.ChannelNames.Select((_, i) => _made.Channel(i)), read.Channels);
    }

    [Theory]
    [InlineData("+tb", "big-endian DICOM")]
    [InlineData("+td", "deflated DICOM")]
    public void Other_transfer_syntaxes_are_named(string option, string name)
    {
        _made.Save(DicomWriter.Write, _folder["ecg.dcm"]);
        Run("dcmconv", "dcmtk", option, _folder["ecg.dcm"], _folder["other"]);

        Assert.Contains($"{name}, which is not read", Opened.Fault(_folder["other"]));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void BioSig_reads_our_aECG(bool isKnown)
    {
        (isKnown ? _made : _made with { Start = null, Patient = default }).Save(AecgWriter.Write, _folder["ecg.xml"]);

        AssertSame(_made.ChannelNames.Select((_, i) => _made.Channel(i)), BioSig(_folder["ecg.xml"]));
    }

    [Fact]
    public void A_real_ECG_is_the_same_in_DICOM_and_aECG_and_as_others_read_it()
    {
        var paths = (TestData.Find("formats/dicom/Example.dcm"), TestData.Find("formats/aecg/Example aECG.xml"));
        var (dicom, aecg) = (Opened.From(paths.Item1), Opened.From(paths.Item2));

        Assert.All([dicom, aecg], read => Assert.Equal(
            (500, new Patient(49, Sex.Male), new DateTime(2002, 11, 22, 9, 10, 0), 0),
            (read.RateHz, read.Patient, read.Start, read.Warnings.Length)));
        Assert.Equal(_made.ChannelNames, dicom.Names);
        AssertSame(dicom.Channels, dicom.Names.Select(name => aecg.Channels[aecg.Names.IndexOf(name)]));
        AssertSame(Python(ByPydicom, paths.Item1), dicom.Channels);
        AssertSame(BioSig(paths.Item2), aecg.Channels);
    }

    [Theory]
    [InlineData("example1.xml")]
    [InlineData("example2.xml")]
    public void A_real_MUSE_file_gives_its_rhythm(string name)
    {
        var path = TestData.Find($"formats/muse/{name}");
        var read = Opened.From(path);

        Assert.Equal((500, 0), (read.RateHz, read.Warnings.Length));
        Assert.Equal(Leads.Independent.Select(lead => lead.Name()), read.Names);
        AssertSame(Python(ByElementTree, path), read.Channels);
    }

    // One lead, as BioSig 2.5 jumbles the samples of several in format 16, in PhysioNet's own records too.
    [Fact]
    public void BioSig_reads_our_WFDB()
    {
        var made = _made with { ChannelNames = ["II"] };
        ExportFormat.Of(".hea")!.Save(() => made with { }, _folder["ecg.hea"]);

        AssertSame(
            made.ChannelNames.Select((_, i) => made.Channel(i)),
            BioSig(_folder["ecg.hea"]).Select(lead => Array.ConvertAll(lead, mv => MathF.Round(1000 * mv))));
    }

    private static void AssertSame(IEnumerable<float[]> expected, IEnumerable<float[]> actual) => Assert.Equal(
        expected, actual, (a, b) => a.Length == b.Length && a.Zip(b).All(pair => pair.First == pair.Second));

    private static float[][] Numbers(IEnumerable<string> lines, char separator) =>
    [
        .. lines.Select(line => Array.ConvertAll(
            line.Split(separator), number => float.Parse(number, CultureInfo.InvariantCulture))),
    ];

    private static float[][] Python(string script, string path)
    {
        var python = Environment.GetEnvironmentVariable("EDGE_ECG_PYTHON");
        Assert.SkipWhen(string.IsNullOrEmpty(python), "Needs pydicom: set EDGE_ECG_PYTHON to its Python.");
        return Numbers(Run(python, "python3-pydicom", "-c", script, path).Output.Trim().Split('\n'), ' ');
    }

    private static (string Output, string Errors) Run(string tool, string package, params string[] arguments)
    {
        var folders = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator);
        Assert.SkipUnless(folders.Any(f => File.Exists(Path.Combine(f, tool))), $"Needs {tool}, from {package}.");
        using var process = Process.Start(
            new ProcessStartInfo(tool, arguments) { RedirectStandardOutput = true, RedirectStandardError = true })!;
        var errors = process.StandardError.ReadToEndAsync();
        var output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        Assert.SkipWhen(errors.Result.Contains("No module named", StringComparison.Ordinal), $"Needs {package}.");
        Assert.True(process.ExitCode == 0, errors.Result);
        return (output, errors.Result);
    }

    private IEnumerable<float[]> BioSig(string path)
    {
        Run("save2gdf", "biosig-tools", "-CSV", path, _folder["biosig.csv"]);
        var rows = Numbers(File.ReadLines(_folder["biosig.csv"]).Skip(1), ',');
        return rows[0].Select((_, column) => Array.ConvertAll(rows, row => row[column]));
    }
}
