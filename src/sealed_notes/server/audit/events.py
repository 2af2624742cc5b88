"""Everything that the audit log can record."""

from enum import StrEnum


class Event(StrEnum):
    REGISTER = "auth.register"
    LOGIN_SUCCESS = "auth.login.success"
    LOGIN_FAIL = "auth.login.fail"
    LOCKOUT = "auth.lockout"
    LOGOUT = "auth.logout"
    LOGIN_REVOKED = "auth.session.revoked"
    REFRESH_REUSE = "auth.refresh.reuse_detected"
    PROOF_SUCCESS = "auth.proof.success"
    PROOF_FAIL = "auth.proof.fail"
    PASSWORD_CHANGED = "auth.password.changed"  # noqa: S105
    SESSION_ROTATED = "auth.session.rotated_after_password_change"
    ACCOUNT_DELETED = "auth.account.deleted"

    RECOVERY_FAIL = "auth.recovery.fail"
    RECOVERY_RESET = "auth.recovery.reset"
    RECOVERY_CODE_REPLACED = "auth.recovery.code_replaced"

    MFA_CHALLENGED = "auth.mfa.login.challenged"
    MFA_SUCCESS = "auth.mfa.login.success"
    MFA_FAIL = "auth.mfa.login.fail"
    MFA_REGRESSION = "auth.mfa.login.regression"
    MFA_ENROL_STARTED = "auth.mfa.enrol.started"
    MFA_ENROLLED = "auth.mfa.enrolled"
    MFA_REMOVED = "auth.mfa.removed"
    MFA_DISABLED = "auth.mfa.disabled"
    BACKUP_CODE_USED = "auth.mfa.backup_code.used"
    BACKUP_CODES_REPLACED = "auth.mfa.backup_codes.replaced"

    ROTATION_COMPLETE = "crypto.rotation.complete"
    KEY_VERSION_MISMATCH = "notes.key_version.mismatch"

    ADMIN_UNLOCK = "admin.user.unlock"
    ADMIN_MFA_ENFORCED = "admin.mfa.enforcement"
