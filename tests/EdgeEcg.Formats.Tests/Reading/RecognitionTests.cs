using System.Text;

namespace EdgeEcg.Formats.Tests.Reading;

public sealed class RecognitionTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("ISHNE1.0\0\0", "an ISHNE Holter file")]
    [InlineData("ab\0\u0001\0\0cd\0\0\u0088\0\0\0\u0014\u0014SCPECG\0\0\u0088\0", "an SCP-ECG file")]
    [InlineData("fLaC\0\0", "FLAC-coded WFDB")]
    [InlineData("%PDF-1.4", "a PDF")]
    [InlineData("\u0089PNG\r\n", "a picture")]
    [InlineData("\u00FF\u00D8\u00FF\u00E0", "a picture")]
    [InlineData("PK\u0003\u0004", "a spreadsheet")]
    [InlineData("\u0001\u0002\u0003\0\0\0\u0007", "no format that is read")]
    [InlineData("", "is empty")]
    public void What_is_not_read_is_named_whatever_its_extension(string content, string name)
    {
        File.WriteAllText(_folder["ecg.bin"], content, Encoding.Latin1);

        Assert.Contains(name, Opened.Fault(_folder["ecg.bin"]));
    }

    [Fact]
    public void A_header_is_known_by_its_content_and_its_signal_file_points_to_it()
    {
        File.WriteAllText(_folder["header.txt"], "# saved by Notepad\r\nr 1 500\r\nr.dat 80 1000", Encoding.Unicode);
        File.Copy(_folder["header.txt"], _folder["r.hea"]);
        File.WriteAllBytes(_folder["r.dat"], [0x81, 0x01]);

        Assert.Equal([1, -127], Opened.From(_folder["header.txt"]).Channels[0]);
        Assert.Contains("give its header, r.hea", Opened.Fault(_folder["r.dat"]));
    }

    [Fact]
    public void A_folder_gives_its_recordings_and_its_damaged_ones_but_not_what_lies_beside_them()
    {
        var files = new Dictionary<string, string>
        {
            ["a.hea"] = "a 1 500\na.dat 16",
            ["a.hea-"] = "a 1 500\na.dat 16",
            ["a.dat"] = "0       ",
            ["a.pdf"] = "%PDF-1.4",
            ["b.edf"] = "damaged",
            ["c"] = "0       X X X X",
            ["d.ecg"] = "ISHNE1.0",
            ["e.xml"] = "",
            ["f.xml"] = "<?xml version=",
            ["g.csv"] = "\"I,II,V1\"\n\"1,2,3\"\n",
            ["notes.xml"] = "<?xml version='1.0'?><notes>",
            ["results.csv"] = "",
            ["README"] = "Some ECGs.",
            ["empty"] = "",
        };
        foreach (var (name, content) in files)
        {
            File.WriteAllText(_folder[name], content);
        }

        Assert.Equal(
            ["a.hea", "b.edf", "c", "d.ecg", "e.xml", "f.xml", "g.csv"],
            Recordings.Find(_folder.Path).Select(Path.GetFileName));
    }
}
