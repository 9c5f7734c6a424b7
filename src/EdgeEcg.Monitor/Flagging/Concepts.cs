namespace EdgeEcg.Monitor.Flagging;

/// <summary>The SNOMED CT concepts that flagging asks for by name.</summary>
internal static class Concepts
{
    public const string Vf = "164896001";
    public const string Vt = "164895002";
    public const string VtRun = "425856008";
    public const string Asystole = "397829000";
    public const string SinusPause = "5609005";
    public const string Bradycardia = "426627000";
    public const string Tachycardia = "3424008";
    public const string SinusBradycardia = "426177001";
    public const string SinusTachycardia = "427084000";
    public const string Svt = "426761007";
    public const string Af = "164889003";
    public const string Flutter = "164890007";
    public const string CompleteBlock = "27885002";
    public const string MobitzII = "426183003";
    public const string MobitzI = "54016002";
    public const string SecondDegreeBlock = "195042002";
    public const string FirstDegreeBlock = "270492004";
    public const string LongPr = "164947007";
    public const string StElevation = "164931005";
    public const string StDepression = "429622005";
    public const string WideQrsInfarction = "57054005";
    public const string VentricularEctopy = "427172004";
    public const string AtrialEctopy = "284470004";
    public const string Bigeminy = "11157007";
    public const string LeftBundleBlock = "164909002";
    public const string RightBundleBlock = "713427006";
    public const string ConductionDelay = "698252002";
    public const string PreExcitation = "195060002";
    public const string Paced = "10370003";
    public const string Idioventricular = "49260003";
    public const string LeftAnteriorBlock = "445118002";
    public const string LeftHypertrophy = "164873001";
    public const string RightHypertrophy = "89792004";
    public const string QWaves = "164917005";
    public const string TInversion = "59931005";
    public const string AbnormalT = "164934002";
    public const string LongQt = "111975006";
    public const string AbnormalEcg = "102594003";

    /// <summary>The degrees of AV block that lose beats, the mildest first.</summary>
    public static string[] DroppedBeats { get; } = [MobitzI, SecondDegreeBlock, MobitzII, CompleteBlock];
}
