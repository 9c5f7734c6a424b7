namespace EdgeEcg.Clinic;

/// <summary>What a member of staff does. The numbers are stored.</summary>
internal enum Role
{
    /// <summary>Hands out devices and looks after patients. Sees ECGs, and signs nothing.</summary>
    HealthWorker = 1,

    /// <summary>Also reads and signs, and sets what a device looks for.</summary>
    Physician = 2,

    /// <summary>Looks after staff, sites and devices, and the audit trail. Reads no ECG.</summary>
    Administrator = 3,
}
