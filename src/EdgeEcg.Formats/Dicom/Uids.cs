using System.Numerics;

namespace EdgeEcg.Formats.Dicom;

/// <summary>From DICOM PS3.6, annex A.</summary>
internal static class Uids
{
    public const string Root = "1.2.840.10008.";
    public const string ImplicitLittleEndian = Root + "1.2";
    public const string ExplicitLittleEndian = Root + "1.2.1";
    public const string Deflated = Root + "1.2.1.99";
    public const string BigEndian = Root + "1.2.2";
    public const string AnyWaveform = Root + "5.1.4.1.1.9.";
    public const string TwelveLeadEcg = AnyWaveform + "1.1";
    public const string GeneralEcg = AnyWaveform + "1.2";
    public const string AmbulatoryEcg = AnyWaveform + "1.3";
    public const string General32BitEcg = AnyWaveform + "1.4";
    public const string EncapsulatedPdf = Root + "5.1.4.1.1.104.1";

    /// <summary>One that needs no registered root, as it is made of a UUID (PS3.5, B.2).</summary>
    /// <remarks>Its first bit, a random one, is set, so that it always has 39 digits.</remarks>
    public static string New() =>
        $"2.25.{new BigInteger(Guid.NewGuid().ToByteArray(true), true, true) | (BigInteger.One << 127)}";
}
